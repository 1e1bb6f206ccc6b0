import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Content } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import type { Limits } from '../../common/limits.js';
import { text } from '../../common/text.js';
import { decodeXmlStream } from '../../xml/decode.js';
import {
  createXmlReader,
  detached,
  isTooLong,
  localName,
  valueTooLong,
  type XmlHandlers,
} from '../../xml/events.js';
import { asFault, CatalogueFault, tooLarge } from '../fault.js';
import { base64Decoder } from './base64.js';
import { Cursor } from './cursor.js';
import { DATA } from './terms.js';

/** The bytes of one 编码数据. */
export interface Decoded {
  /** Where they were written; empty if they were not kept. */
  readonly file: string;
  readonly size: number;
  readonly digest: Digest;
  readonly crc32: number;
}

/** An element. Names are local: a prefix is bound outside the signed object, so it must not change what is read. */
export interface EepNode {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: EepNode[];
  readonly line: number;
  text: string;
  /** Where the element lies in the document's text, tags included. */
  readonly start: number;
  end: number;
  data?: Decoded;
}

const MOST_ELEMENTS = 200_000;
const MOST_CHARACTERS = 32 * 1024 ** 2;
const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();

export const childrenOf = (node: EepNode | undefined, name: string): EepNode[] =>
  node?.children.filter((child) => child.name === name) ?? [];

export const childOf = (node: EepNode | undefined, name: string): EepNode | undefined =>
  node?.children.find((child) => child.name === name);

export const textOf = (node: EepNode | undefined, name: string): string =>
  childOf(node, name)?.text.trim() ?? '';

/** The elements of a name at any depth, in document order, not looking inside those found. */
export function descendantsOf(node: EepNode, name: string): EepNode[] {
  return node.children.flatMap((child) => (child.name === name ? [child] : descendantsOf(child, name)));
}

async function decode(characters: AsyncIterable<string>, file: string): Promise<Decoded> {
  const handle = file === '' ? undefined : await open(file, 'wx');
  const decoder = base64Decoder();
  const hash = createHash('sha256');
  let size = 0;
  let crc = 0;
  const keep = async (bytes: Buffer): Promise<void> => {
    if (bytes.length === 0) return;
    size += bytes.length;
    crc = crc32(bytes, crc);
    hash.update(bytes);
    await handle?.appendFile(bytes);
  };
  try {
    for await (const piece of characters) await keep(decoder(piece));
    await keep(decoder());
  } finally {
    await handle?.close();
  }
  return { file, size, crc32: crc, digest: `sha256:${hash.digest('hex')}` };
}

/** Builds the tree. The parser is fed one tag at a time, so the cursor stands just past the tag of each event. */
class TreeBuilder implements XmlHandlers {
  root?: EepNode;
  readonly path: EepNode[] = [];
  /** Where the last `<` stands. */
  tagStart = 0;
  #elements = 0;
  readonly #cursor: Cursor;
  readonly #limits: Limits;

  constructor(cursor: Cursor, limits: Limits) {
    this.#cursor = cursor;
    this.#limits = limits;
  }

  open(tag: Parameters<XmlHandlers['open']>[0], line: number): void {
    if (++this.#elements > MOST_ELEMENTS)
      throw tooLarge(text('封装包的元素个数', "The EEP's number of elements"), MOST_ELEMENTS);
    const attributes = Object.entries(tag.attributes).map(
      ([name, value]: [string, string | { value: string }]) =>
        [name, detached(typeof value === 'string' ? value : value.value)] as const,
    );
    const node: EepNode = {
      name: detached(localName(tag.name)),
      attributes: attributes.length > 0 ? new Map(attributes) : NO_ATTRIBUTES,
      children: [],
      line: line + this.#cursor.linesBypassed,
      text: '',
      start: this.tagStart,
      end: 0,
    };
    this.path.at(-1)?.children.push(node);
    this.path.push(node);
    this.root ??= node;
  }

  text(value: string): void {
    const node = this.path.at(-1);
    if (!node || (node.children.length > 0 && value.trim() === '')) return;
    node.text += detached(value);
    if (isTooLong(node.text, this.#limits)) throw valueTooLong(node.name, this.#limits);
  }

  close(): void {
    const node = this.path.pop();
    if (node) node.end = this.#cursor.offset;
  }
}

/**
 * Signatures ignore white space, so turning one comment's `-->` into `- ->` would hide everything up to the end of the
 * next, and leave them valid. The same goes for CDATA sections and instructions. Call with each piece of markup.
 */
function splitEndGuard(): (markup: string) => void {
  let tail = '';
  return (markup) => {
    tail = (tail + markup).replace(/[ \t\r\n]+/g, ' ').slice(-5);
    const found = /(?:- - ?|-- |\] \] ?|\]\] |\? )>$/.exec(tail)?.[0];
    if (found === undefined) return;
    throw new CatalogueFault(
      'catalogue.eep-structure',
      `“${found}”像是被空白隔开的注释、CDATA 或处理指令的结尾，可以不破坏签名而隐藏内容。若它只是文字，请把 > 写作 &gt;。`,
      `"${found}" looks like the end of a comment, CDATA section or instruction split by white space, which can hide content without breaking a signature. If it is only text, write > as &gt;.`,
    );
  };
}

/** An EEP as a tree, with each 编码数据 decoded into `folder` and not held in memory. Throws CatalogueFault. */
export async function scanEep(content: Content, limits: Limits, folder?: string): Promise<EepNode> {
  const cursor = new Cursor(decodeXmlStream(content));
  const tree = new TreeBuilder(cursor, limits);
  const reader = createXmlReader(tree, limits);
  const guard = splitEndGuard();
  let files = 0;
  try {
    for (let markup = await cursor.markup(); markup !== ''; markup = await cursor.markup()) {
      const tagAt = markup.lastIndexOf('<');
      if (tagAt >= 0) tree.tagStart = cursor.offset - markup.length + tagAt;
      guard(markup);
      reader.write(markup);
      if (reader.position > MOST_CHARACTERS)
        throw tooLarge(
          text('封装包元数据的字符数', "The number of characters in the EEP's metadata"),
          MOST_CHARACTERS,
        );

      const node = tree.path.at(-1);
      if (node?.name !== DATA || node.data) continue;
      if (++files > limits.packageFiles)
        throw tooLarge(text('封装包中的文件个数', "The EEP's number of files"), limits.packageFiles);
      node.data = await decode(cursor.characters(), folder === undefined ? '' : join(folder, String(files)));
    }
    reader.end();
  } catch (error) {
    const { code, text: message } = asFault(error);
    throw new CatalogueFault(code, message.zh, message.en, { line: reader.line + cursor.linesBypassed });
  } finally {
    await cursor.close();
  }
  if (!tree.root)
    throw new CatalogueFault('catalogue.malformed', 'XML 没有根元素。', 'The XML has no root element.');
  return tree.root;
}
