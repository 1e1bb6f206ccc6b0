import { digestOf } from '../../common/digest.js';
import type { Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { isLitter } from '../../envelope/paths.js';
import type { Deviation } from './deviations.js';
import type { Layer } from './layers.js';
import { descendantsOf, textOf, type Decoded, type EepNode } from './scan.js';
import { DATA } from './terms.js';

export interface EepFile extends Decoded {
  /** One safe path segment, unique in the EEP whatever the letter case. The record names the file by it. */
  readonly name: string;
}

/** A file of the current layer, with the elements that describe it. */
export interface Component {
  readonly file: EepFile;
  /** The 编码 that holds the data, or whichever element stands in for it. */
  readonly holder: EepNode;
  readonly document: EepNode | undefined;
}

const NO_DATA: Decoded = { file: '', size: 0, digest: digestOf(''), crc32: 0 };
const STEM_BYTES = 200;

function* slots(node: EepNode, document?: EepNode): Generator<Omit<Component, 'file'> & { data: EepNode }> {
  for (const child of node.children) {
    if (child.name === DATA) yield { data: child, holder: node, document };
    else yield* slots(child, child.name === '文档' ? child : document);
  }
}

/** The data that each 编码数据 stands for. A reference can reach only into the layers that the signature covers. */
function resolve(layers: readonly Layer[]): Map<EepNode, Decoded | undefined> {
  const byId = new Map<string, Decoded | undefined>();
  const resolved = new Map<EepNode, Decoded | undefined>();
  for (const { content } of layers.toReversed())
    for (const { data: node, holder } of slots(content)) {
      const reference = node.attributes.get('引用编码数据ID')?.trim() ?? '';
      const own = node.data ?? NO_DATA;
      const decoded = own.size === 0 && reference !== '' ? byId.get(reference) : own;
      resolved.set(node, decoded);
      // Some writers refer to the 编码 and not to its data. An id used for two different files names neither.
      for (const id of [node.attributes.get('编码数据ID'), holder.attributes.get('编码ID')]) {
        const key = id?.trim();
        if (key !== undefined)
          byId.set(key, byId.has(key) && byId.get(key)?.digest !== decoded?.digest ? undefined : decoded);
      }
    }
  return resolved;
}

/** The stem and extension of a name that any file system takes, and that nothing treats as hidden or as litter. */
function safeName(declared: string, keyword: string): [string, string] {
  const name = (declared.split(/[/\\]/).at(-1) ?? '')
    .normalize('NFC')
    .replace(/[\p{Cc}\p{Cs}\p{Cf}\ufffe\uffff:*?"<>|]|^[. ]|[. ]$/gu, '_')
    // A record would take `a.pdf;b.pdf` for two names.
    .replace(/(?<=\.\w{1,5} ?)[;；]/g, '_');
  const own = /\.[A-Za-z0-9]{1,10}$/.exec(name)?.[0];
  const extension = own ?? /^base64-\.?([A-Za-z0-9]{1,10})$/i.exec(keyword)?.[1]?.replace(/^/, '.') ?? '';
  const whole = Buffer.from(own === undefined ? name : name.slice(0, -own.length));
  // A streaming decoder holds back a character that the cut has split.
  const stem = new TextDecoder().decode(whole.subarray(0, STEM_BYTES), { stream: true }) || '文件';
  const reserved = /^(CON|PRN|AUX|NUL|COM\d|LPT\d)(\.|$)/i.test(stem) || isLitter(stem + extension);
  return [reserved ? `_${stem}` : stem, extension];
}

function uniqueNames(): (stem: string, extension: string) => string {
  const taken = new Set<string>();
  let serial = 1;
  return (stem, extension) => {
    let name = stem + extension;
    while (taken.has(name.toUpperCase())) name = `${stem}(${++serial})${extension}`;
    taken.add(name.toUpperCase());
    return name;
  };
}

/** The files of the current layer. */
export function componentsOf(
  layers: readonly [Layer, ...Layer[]],
  report: { path: string; findings: Findings; deviation: Deviation },
): Component[] {
  const { path, findings, deviation } = report;
  const resolved = resolve(layers);
  const unique = uniqueNames();
  const components: Component[] = [];
  const described = new Set<EepNode>();

  for (const { data, holder, document } of slots(layers[0].content)) {
    // Where several files share one holder, what it says is of the first.
    const describer = described.has(holder) ? data : holder;
    described.add(holder);
    const declared = descendantsOf(describer, '计算机文件名')[0]?.text.trim() ?? '';
    const name = unique(...safeName(declared, textOf(describer, '反编码关键字')));
    if (name !== declared)
      deviation(
        data,
        `计算机文件名“${excerpt(declared)}”为空、重复或不能用作文件名，已改为“${name}”。`,
        `The file name "${excerpt(declared)}" is empty, repeated or unfit for a file; "${name}" is used.`,
      );

    const decoded = resolved.get(data);
    findings.examined('files-present');
    if (decoded && decoded.size > 0) {
      components.push({ file: { ...decoded, name }, holder: describer, document });
      continue;
    }
    const reference = excerpt(data.attributes.get('引用编码数据ID') ?? '');
    const message = decoded
      ? text(
          `“${name}”的 <编码数据> 为空；其中应为文件的 Base64 编码。`,
          `The <编码数据> of "${name}" is empty; it should hold the file in Base64.`,
        )
      : text(
          `“${name}”引用了编码数据“${reference}”，但原封装包中没有它，或不止一个。`,
          `"${name}" refers to the data "${reference}", which the earlier layers hold more than once or not at all.`,
        );
    findings.error('files-present', 'file.missing', message, { path, line: data.line });
  }
  return components;
}
