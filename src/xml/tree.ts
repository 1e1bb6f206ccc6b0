import type { SaxesAttributeNS, SaxesTag } from 'saxes';
import type { Limits } from '../common/limits.js';
import { excerpt, text } from '../common/text.js';
import { PIECE } from './encoding.js';
import { XmlError } from './error.js';
import { createXmlReader, isTooLong, localName, valueTooLong, type XmlReader } from './events.js';

export interface XmlNode {
  /** The local name. */
  name: string;
  namespace: string;
  /** By name as written, prefix included. Namespace declarations are left out. */
  attributes: ReadonlyMap<string, string>;
  children: XmlNode[];
  /** The element's own text, without the white space that only lays out its children. */
  text: string;
  line: number;
}

/** What one child of a streamed root may hold. */
export const CHILD_LIMITS = { elements: 100_000, characters: 8 * 1024 ** 2 } as const;

export function childTooLarge(name: string, line: number): XmlError {
  const { elements, characters } = CHILD_LIMITS;
  return new XmlError(
    'value-too-long',
    text(
      `<${excerpt(name)}> 过大：根元素的每个子元素（一条记录）最多含 ${elements} 个元素、${characters} 个字符。`,
      `<${excerpt(name)}> is too large: each child of the root (one record) may hold ${elements} elements and ${characters} characters.`,
    ),
    line,
  );
}

const NO_ATTRIBUTES: ReadonlyMap<string, string> = new Map();

function nodeOf(tag: SaxesTag, line: number, limits: Limits): XmlNode {
  let attributes: Map<string, string> | undefined;
  for (const [name, attribute] of Object.entries<SaxesAttributeNS | string>(tag.attributes)) {
    if (name === 'xmlns' || name.startsWith('xmlns:')) continue;
    const value = typeof attribute === 'string' ? attribute : attribute.value;
    if (isTooLong(value, limits)) throw valueTooLong(tag.name, limits, line);
    (attributes ??= new Map()).set(name, value);
  }
  const name = localName(tag.name);
  return {
    name,
    namespace: tag.uri ?? '',
    attributes: attributes ?? NO_ATTRIBUTES,
    children: [],
    text: '',
    line,
  };
}

/** Builds trees. With `onChild`, the root's children are handed over one by one and not kept. */
function treeReader(
  limits: Limits,
  onRoot?: (root: XmlNode) => void,
  onChild?: (child: XmlNode) => void,
): XmlReader {
  const open: XmlNode[] = [];
  let afterChild = false;
  let childStart = 0;
  let elements = 0;
  const reader: XmlReader = createXmlReader(
    {
      open(tag, line) {
        const node = nodeOf(tag, line, limits);
        const parent = open.at(-1);
        open.push(node);
        afterChild = false;
        if (!parent) return onRoot?.(node);
        if (parent.text.trim() === '') parent.text = '';
        if (onChild && open.length === 2) {
          childStart = reader.position;
          elements = 0;
          return;
        }
        parent.children.push(node);
        if (
          onChild &&
          (++elements > CHILD_LIMITS.elements || reader.position - childStart > CHILD_LIMITS.characters)
        ) {
          const child = open[1] ?? node;
          throw childTooLarge(child.name, child.line);
        }
      },
      text(value) {
        const node = open.at(-1);
        if (!node || (afterChild && value.trim() === '')) return;
        node.text += value;
        if (isTooLong(node.text, limits)) throw valueTooLong(node.name, limits, node.line);
      },
      close() {
        const node = open.pop();
        afterChild = true;
        if (node && open.length === 1) onChild?.(node);
      },
    },
    limits,
    true,
  );
  return reader;
}

/** A small document as a tree. Throws XmlError. */
export function parseXml(xml: string, limits: Limits): XmlNode {
  const roots: XmlNode[] = [];
  const reader = treeReader(limits, (root) => roots.push(root));
  reader.write(xml);
  reader.end();
  const [root] = roots;
  if (!root) throw new XmlError('malformed', text('XML 没有根元素。', 'The XML has no root element.'));
  return root;
}

/** Streams a document: calls back with the root (no children), then yields each child of the root as a tree. */
export async function* readChildren(
  chunks: AsyncIterable<string> | Iterable<string>,
  limits: Limits,
  onRoot?: (root: XmlNode) => void,
): AsyncIterable<XmlNode> {
  const ready: XmlNode[] = [];
  const reader = treeReader(limits, onRoot, (child) => ready.push(child));
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE) {
      reader.write(chunk.slice(at, at + PIECE));
      yield* ready.splice(0);
    }
  }
  reader.end();
  yield* ready;
}
