import { readFile } from 'node:fs/promises';
import { isMap, isNode, isScalar, LineCounter, parseDocument, type Document } from 'yaml';
import { z } from 'zod';
import { errorMessage, GatewayError } from '../common/errors.js';
import { text, type Text } from '../common/text.js';
import { definitionFaults, type Fault, type Path } from './check-definition.js';
import { definitionSchema, extensionSchema, type Definition, type Extension } from './definition.js';

interface ProfileFile {
  readonly file: string;
  readonly content: Definition | Extension;
  /** The error that names the file and the line of each fault. */
  refusal(faults: readonly Fault[]): GatewayError;
}

/** Reads an archive's own profile files, YAML or JSON, and refuses a bad one with its file and line. */
export async function readProfileFiles(
  paths: readonly string[],
  builtIn: (id: string) => Definition | undefined,
): Promise<Map<string, Definition>> {
  const files = new Map<string, ProfileFile>();
  for (const path of paths) {
    const read = await readProfileFile(path);
    const other = files.get(read.content.id)?.file;
    if (other) throw read.refusal([fault(['id'], `${other} 已使用这个 id`, `${other} has the same id`)]);
    files.set(read.content.id, read);
  }

  const definitions = new Map<string, Definition>();
  const resolve = (source: ProfileFile, waiting: readonly ProfileFile[]): Definition => {
    const { content } = source;
    const definition = 'extends' in content ? extend(baseOf(source, content, waiting), content) : content;
    const parsed = definitionSchema.safeParse(definition);
    const faults = parsed.success
      ? definitionFaults(parsed.data)
      : schemaFaults(definitionSchema, definition);
    if (!parsed.success || faults.length > 0) {
      throw source.refusal(
        faults.map((each) => ({ ...each, path: ownPath(each.path, definition, content) })),
      );
    }
    definitions.set(content.id, parsed.data);
    return parsed.data;
  };
  const baseOf = (source: ProfileFile, content: Extension, waiting: readonly ProfileFile[]): Definition => {
    const id = content.extends;
    const file = id === content.id ? undefined : files.get(id);
    if (file && waiting.includes(file)) {
      throw source.refusal([fault(['extends'], '这些方案互相扩展', 'these profiles extend each other')]);
    }
    const base = file ? resolve(file, [...waiting, source]) : builtIn(id);
    if (!base)
      throw source.refusal([fault(['extends'], `没有名为 ${id} 的方案`, `there is no profile ${id}`)]);
    return base;
  };
  for (const source of files.values()) resolve(source, []);
  return definitions;
}

function fault(path: Path, zh: string, en: string): Fault {
  return { path, text: text(zh, en) };
}

async function readProfileFile(file: string): Promise<ProfileFile> {
  const lines = new LineCounter();
  const source = decode(await readFile(file));
  const document = parseDocument(source, { lineCounter: lines, prettyErrors: false });
  const refuse = (faults: readonly { offset: number; text: Text }[]): GatewayError => {
    const located = faults
      .slice(0, 20)
      .map((each) => ({ line: lines.linePos(each.offset).line, ...each.text }));
    return new GatewayError(
      'usage',
      located.map(({ line, zh }) => `${file}:${line}：元数据方案第 ${line} 行有误：${zh}`).join('\n'),
      located.map(({ line, en }) => `${file}:${line}: bad profile at line ${line}: ${en}`).join('\n'),
    );
  };
  const refusal = (faults: readonly Fault[]): GatewayError =>
    refuse(faults.map((each) => ({ offset: offsetOf(document, each.path), text: each.text })));
  const unreadable = (offset: number, why: string): GatewayError =>
    refuse([{ offset, text: text(`不是有效的 YAML 或 JSON（${why}）`, `not valid YAML or JSON (${why})`) }]);

  const [syntax] = document.errors;
  if (syntax) throw unreadable(syntax.pos[0], syntax.message);
  let data: unknown;
  try {
    data = document.toJS();
  } catch (error) {
    throw unreadable(0, errorMessage(error));
  }
  const schema = document.has('extends') ? extensionSchema : definitionSchema;
  const parsed = schema.safeParse(data);
  if (!parsed.success) throw refusal(schemaFaults(schema, data));
  return { file, content: parsed.data, refusal };
}

/** Notepad on a Chinese Windows saves as GBK or UTF-16 as readily as UTF-8. */
function decode(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('gb18030').decode(bytes);
  }
}

function schemaFaults(schema: z.ZodType, data: unknown): Fault[] {
  const inChinese = schema.safeParse(data, { error: z.locales.zhCN().localeError }).error?.issues ?? [];
  return (schema.safeParse(data).error?.issues ?? []).map((issue, index) => {
    const path = [...issue.path, ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])];
    const key = path.findLast((step) => typeof step === 'string');
    const label = key === undefined ? '' : `${key}: `;
    return fault(path, label + (inChinese[index] ?? issue).message, label + issue.message);
  });
}

/** Elements merge by id, groups and rules are added, and `code` merges by key. Anything else is replaced. */
function extend(base: Definition, extension: Extension): Omit<Extension, 'extends'> {
  const { elements = [], groups = [], rules = [], code } = extension;
  const merged: NonNullable<Extension['elements']> = [...base.elements];
  const changed = new Set<string>();
  for (const element of elements) {
    const index = changed.has(element.id) ? -1 : base.elements.findIndex(({ id }) => id === element.id);
    if (index < 0) merged.push(element);
    else merged[index] = { ...merged[index], ...element };
    changed.add(element.id);
  }
  const whole: Omit<Extension, 'extends'> & { extends?: string } = {
    ...base,
    ...extension,
    elements: merged,
    groups: [...(base.groups ?? []), ...groups],
    rules: [...(base.rules ?? []), ...rules],
    code: { ...base.code, ...code },
  };
  delete whole.extends;
  return whole;
}

/** A path in the merged profile, as a path in the file that extended it. */
function ownPath(path: Path, merged: Omit<Extension, 'extends'>, own: Omit<Extension, 'extends'>): Path {
  const [list, index, ...rest] = path;
  if (merged === own || typeof index !== 'number') return path;
  if (list === 'elements') {
    const id = merged.elements?.[index]?.id;
    return [list, own.elements?.findLastIndex((element) => element.id === id) ?? -1, ...rest];
  }
  if (list !== 'rules' && list !== 'groups') return path;
  return [list, index - (merged[list]?.length ?? 0) + (own[list]?.length ?? 0), ...rest];
}

/** Where the key at a path begins or, for one that is missing, the nearest thing that should hold it. */
function offsetOf(document: Document, path: Path): number {
  for (let depth = path.length; depth > 0; depth--) {
    const holder: unknown = document.getIn(path.slice(0, depth - 1), true);
    const node: unknown = isMap(holder)
      ? holder.items.find(({ key }) => isScalar(key) && key.value === path[depth - 1])?.key
      : document.getIn(path.slice(0, depth), true);
    if (isNode(node) && node.range) return node.range[0];
  }
  return 0;
}
