import type { Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import type { Layer } from './layers.js';
import { childOf, descendantsOf, textOf, type EepNode } from './scan.js';
import { DATA, NAMESPACE, SIGNED_OBJECT } from './terms.js';

/** Reports a way in which an EEP breaks the schema, and is read all the same. */
export type Deviation = (node: EepNode, zh: string, en: string) => void;

export function deviationReporter(path: string, findings: Findings): Deviation {
  return ({ line }, zh, en) =>
    findings.warning('catalogue-readable', 'catalogue.eep-deviation', text(zh, en), { path, line });
}

/** A time of the schema's type, with a space for its `T` mended. */
export function timeIn(parent: EepNode | undefined, name: string, deviation: Deviation): string | undefined {
  const node = childOf(parent, name);
  const written = textOf(parent, name);
  const mended = written.replace(/^(\d{4}-\d\d-\d\d) +(?=\d)/, '$1T');
  if (node && mended !== written)
    deviation(
      node,
      `<${name}> 的值“${excerpt(written)}”中，日期和时间之间应为 T。`,
      `In <${name}>, "${excerpt(written)}" should have a T between the date and the time.`,
    );
  return mended === '' ? undefined : mended;
}

/** The elements that speak of the EEP and not of its record. */
export const WRAPPING = [
  '封装包格式描述',
  '版本',
  '封装包类型',
  '封装包类型描述',
  '封装包创建时间',
  '封装包创建单位',
  '修改标识符',
  '原封装包',
  '电子签名块',
  '锁定签名',
];

/** Reports what is missing from the frame of the document, and what lies where nothing is read. */
export function reportDeviations(root: EepNode, { signed, content }: Layer, deviation: Deviation): void {
  if (![...root.attributes].some(([name, value]) => name.startsWith('xmlns') && value === NAMESPACE))
    deviation(
      root,
      `封装包未声明命名空间 ${NAMESPACE}。`,
      `The EEP does not declare the namespace ${NAMESPACE}.`,
    );

  const missing = (name: string, node: EepNode): void =>
    deviation(node, `封装包缺少 <${name}> 这一层。`, `The EEP leaves out the <${name}> level.`);
  if (!signed) missing(SIGNED_OBJECT, root);
  if (content === signed) missing('封装内容', signed);
  if (descendantsOf(content, '文件实体').length === 0) missing('文件实体', content);
  const wrapped = descendantsOf(content, '编码').flatMap((encoding) => descendantsOf(encoding, DATA));
  if (wrapped.length < descendantsOf(content, DATA).length) missing('编码', content);

  const reportUnread = (parent: EepNode): void => {
    for (const node of parent.children) {
      if (node === content || node.name === '电子签名' || WRAPPING.includes(node.name)) continue;
      if (node.start < content.start && content.end < node.end) reportUnread(node);
      else
        deviation(
          node,
          `<${excerpt(node.name)}> 不在被签名的封装内容之内，未予读取。`,
          `<${excerpt(node.name)}> lies outside the signed content, and was not read.`,
        );
    }
  };
  reportUnread(root);
}
