import { isUtf8 } from 'node:buffer';
import {
  ParseOption,
  XmlC14NMode,
  XmlDocument,
  XmlError as LibraryError,
  XmlParseError,
  type XmlElement,
} from 'libxml2-wasm';
import type { Limits } from '../common/limits.js';
import { excerpt, text } from '../common/text.js';
import { checkBounds } from './canonical-bounds.js';
import { decodeXml } from './decode.js';
import { XmlError } from './error.js';

/** A form of Canonical XML 1.0. */
export interface Canonicalization {
  readonly exclusive: boolean;
  readonly comments?: boolean;
  /** Exclusive C14N's InclusiveNamespaces PrefixList. */
  readonly prefixes?: readonly string[];
}

/** libxml2's own size limits give way to `checkBounds`. */
const OPTIONS: readonly number[] = [
  ParseOption.XML_PARSE_NONET,
  ParseOption.XML_PARSE_NO_XXE,
  ParseOption.XML_PARSE_IGNORE_ENC,
  ParseOption.XML_PARSE_HUGE,
  ParseOption.XML_PARSE_COMPACT,
  ParseOption.XML_PARSE_BIG_LINES,
];
const PARSING = { encoding: 'utf-8', option: OPTIONS.reduce((all, option) => all | option) };

/** libxml2 misreads four-byte GB18030, so it is only ever given UTF-8. */
function asUtf8(bytes: Buffer): Buffer {
  const head = bytes.toString('latin1', 0, 256);
  const plain = /^<[^\0]/.test(head) && !/encoding\s*=\s*["'](?!utf-8["'])/i.test(head) && isUtf8(bytes);
  return plain ? bytes : Buffer.from(decodeXml(bytes));
}

function malformed(detail: string, line?: number): XmlError {
  const said = excerpt(detail.trim(), 200);
  return new XmlError(
    'malformed',
    text(`XML 格式不正确：${said}`, `The XML is not well-formed: ${said}`),
    line,
  );
}

function parse(xml: Buffer): XmlDocument {
  try {
    return XmlDocument.fromBuffer(xml, PARSING);
  } catch (error) {
    if (!(error instanceof XmlParseError)) throw error;
    const [first] = error.details;
    throw malformed(first?.message ?? error.message, first?.line);
  }
}

export interface ParsedXml {
  readonly root: XmlElement;
  /** The canonical form of the document as it now stands, or of one element in its context. Throws XmlError. */
  canonicalize(form: Canonicalization, only?: XmlElement): Buffer;
}

/** Escapes and end tags make a canonical form longer than its source, but only an attack makes it this long. */
const mostFor = (sourceBytes: number): number => 2 * sourceBytes + 8 * 1024 ** 2;

function canonicalize(
  document: XmlDocument,
  size: number,
  form: Canonicalization,
  only?: XmlElement,
): Buffer {
  // One buffer with room to spare: pages that are never written take no memory.
  let result = Buffer.allocUnsafe(only ? 2048 : Math.ceil(size * 1.25));
  let length = 0;
  const write = (chunk: Uint8Array): number => {
    const from = length;
    length += chunk.length;
    if (length > mostFor(size)) return -1;
    if (length > result.length) result = Buffer.concat([result], Math.min(2 * length, mostFor(size)));
    result.set(chunk, from);
    return chunk.length;
  };
  let failed = false;
  try {
    document.canonicalize(
      { write, close: () => true },
      {
        mode: form.exclusive ? XmlC14NMode.XML_C14N_EXCLUSIVE_1_0 : XmlC14NMode.XML_C14N_1_0,
        withComments: form.comments,
        inclusiveNamespacePrefixes: form.prefixes?.length ? [...form.prefixes] : undefined,
        nodeSet: only && new Set([only]),
      },
    );
  } catch (error) {
    if (!(error instanceof LibraryError)) throw error;
    failed = true;
  }
  if (length > mostFor(size)) {
    const zh = `XML 规范化后超过 ${mostFor(size)} 字节，与其本身的大小不相称。`;
    const en = `The XML's canonical form passes ${mostFor(size)} bytes, out of all proportion to its size.`;
    throw new XmlError('value-too-long', text(zh, en));
  }
  if (!failed) return result.subarray(0, length);
  const zh = 'XML 无法规范化。命名空间名称应为绝对 URI，如 urn:… 或 http://…。';
  const en =
    'The XML has no canonical form. A namespace name must be an absolute URI, such as urn:… or http://….';
  throw new XmlError('malformed', text(zh, en));
}

/** Parses a document for `use`, then frees it: the tree lies outside the garbage collector's reach. Throws XmlError. */
export function withDocument<T>(bytes: Buffer, limits: Limits, use: (document: ParsedXml) => T): T {
  const xml = asUtf8(bytes);
  checkBounds(xml, limits);
  const document = parse(xml);
  try {
    return use({
      root: document.root,
      canonicalize: (form, only) => canonicalize(document, xml.length, form, only),
    });
  } finally {
    document.dispose();
  }
}
