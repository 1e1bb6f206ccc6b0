import type { Limits } from '../common/limits.js';
import { text, type Text } from '../common/text.js';
import { XmlError, type XmlFault } from './error.js';

/** libxml2 sorts an element's attributes, and looks up its namespaces, in quadratic time. */
const MAX_ATTRIBUTES = 256;
const MAX_NAMESPACES = 64;
/** Exclusive C14N repeats a namespace's name on each element that uses it, so a longer name counts as several. */
const NAMESPACE_BYTES = 128;
/** Its tree takes about 100 bytes a node. This allows a package.xml with the most files, whatever their names. */
const nodeLimit = (limits: Limits): number => Math.max(8 * limits.packageFiles, 100_000);

const [LESS, GREATER, SLASH, BANG, QUESTION, QUOTE, APOSTROPHE, X] = Buffer.from('<>/!?"\'x');

function refusal(xml: Buffer, offset: number, reason: XmlFault, words: Text): XmlError {
  let line = 1;
  for (let i = 0; i < offset; i++) if (xml[i] === 0x0a) line += 1;
  return new XmlError(reason, words, line);
}

function after(xml: Buffer, closer: string, from: number): number {
  const found = xml.indexOf(closer, from, 'latin1');
  return found === -1 ? xml.length : found + closer.length;
}

function readStartTag(xml: Buffer, start: number): { end: number; attributes: number; namespaces: number } {
  let [offset, attributes, namespaces] = [start, 0, 0];
  let isNamespace = false;
  for (; offset < xml.length && xml[offset] !== GREATER; offset++) {
    const byte = xml[offset];
    if (byte === X && xml.toString('latin1', offset, offset + 5) === 'xmlns') isNamespace = true;
    if (byte !== QUOTE && byte !== APOSTROPHE) continue;
    const opening = offset;
    do offset += 1;
    while (offset < xml.length && xml[offset] !== byte);
    attributes += 1;
    if (isNamespace) namespaces += Math.ceil((offset - opening) / NAMESPACE_BYTES);
    isNamespace = false;
  }
  return { end: offset + 1, attributes, namespaces };
}

/**
 * Refuses, in one pass over UTF-8, what would make a parser that builds a tree run long or out of memory.
 * Whether the document is well-formed is the parser's to say. Gives the offset of the last end tag.
 */
export function checkBounds(xml: Buffer, limits: Limits): number {
  const namespacesInScope: number[] = [];
  let [nodes, lastEndTag] = [0, 0];
  for (let at = xml.indexOf('<'); at !== -1; at = xml.indexOf(LESS ?? 0, at)) {
    const kind = xml[at + 1];
    if (kind === SLASH) {
      namespacesInScope.pop();
      lastEndTag = at++;
      continue;
    }
    if (++nodes > nodeLimit(limits)) {
      const zh = `XML 的元素和属性超过 ${nodeLimit(limits)} 个。请分成几次移交。`;
      const en = `The XML has more than ${nodeLimit(limits)} elements and attributes. Split it into several transfers.`;
      throw refusal(xml, at, 'value-too-long', text(zh, en));
    }
    if (kind === QUESTION) {
      at = after(xml, '?>', at + 2);
    } else if (kind === BANG) {
      const opener = xml.toString('latin1', at, at + 9);
      if (opener === '<!DOCTYPE') {
        const zh = 'XML 含有 DOCTYPE 声明，不予接受。请删除该声明后重新签名。';
        const en = 'The XML has a DOCTYPE, which is not accepted. Remove it and sign again.';
        throw refusal(xml, at, 'doctype', text(zh, en));
      }
      at = after(xml, opener === '<![CDATA[' ? ']]>' : '-->', at + 4);
    } else {
      const tag = readStartTag(xml, at);
      const namespaces = (namespacesInScope.at(-1) ?? 0) + tag.namespaces;
      if (tag.attributes > MAX_ATTRIBUTES || namespaces > MAX_NAMESPACES) {
        const zh = `XML 的一个元素带有超过 ${MAX_ATTRIBUTES} 个属性，或处于超过 ${MAX_NAMESPACES} 个（或过长的）命名空间声明之下。`;
        const en = `An element of the XML has more than ${MAX_ATTRIBUTES} attributes, or more than ${MAX_NAMESPACES} namespace declarations (or very long ones) in scope.`;
        throw refusal(xml, at, 'value-too-long', text(zh, en));
      }
      if (namespacesInScope.length >= limits.xmlDepth) {
        const zh = `XML 元素嵌套超过 ${limits.xmlDepth} 层。`;
        const en = `The XML nests elements more than ${limits.xmlDepth} deep.`;
        throw refusal(xml, at, 'too-deep', text(zh, en));
      }
      if (xml[tag.end - 2] !== SLASH) namespacesInScope.push(namespaces);
      nodes += tag.attributes;
      at = tag.end;
    }
  }
  return lastEndTag;
}
