import { isAscii } from 'node:buffer';
import type { Content } from '../common/bytes.js';
import {
  decodeStream,
  type Encoding,
  encodingNamed,
  evidentEncoding,
  guessEncoding,
  isChineseUtf8,
  PIECE,
  pieces,
  sampleOf,
  strictDecoder,
} from './encoding.js';

const HEAD = 4096;

/** The first bytes of some content: enough to tell its format and encoding. */
export async function headOf(content: Content): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of content.stream()) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= HEAD) break;
  }
  return Buffer.concat(chunks, Math.min(size, HEAD));
}

function declaration(head: Buffer): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']/.exec(head.toString('latin1', 0, 256))?.[1];
}

/** For bytes that are not UTF-16 and have no mark. Editors change a file's encoding and leave its declaration. */
function choose(label: string | undefined, sample: Buffer): Encoding {
  const declared = label === undefined ? undefined : encodingNamed(label);
  if (declared === undefined || declared.startsWith('utf-16')) return guessEncoding(sample);
  return (declared === 'gb18030' || declared === 'big5') && isChineseUtf8(sample) ? 'utf-8' : declared;
}

/** The text of an XML document. Throws XmlError where the bytes cannot be decoded. */
export function decodeXml(bytes: Buffer): string {
  const start =
    PIECE *
    Math.max(
      0,
      [...pieces(bytes)].findIndex((piece) => !isAscii(piece)),
    );
  const encoding =
    evidentEncoding(bytes) ?? choose(declaration(bytes), bytes.subarray(start, start + 2 * PIECE));
  const decode = strictDecoder(encoding);
  return decode(bytes) + decode();
}

/** The text of an XML document or a text file, in pieces. `fallback` names the encoding of one that does not say. */
export async function* decodeXmlStream(content: Content, fallback?: string): AsyncGenerator<string> {
  const head = await headOf(content);
  const label = declaration(head) ?? fallback;
  // The sample may lie far into the file, and is not needed to believe a declaration of UTF-8.
  const isUtf8 = /^utf-?8$/i.test(label ?? '');
  const encoding =
    evidentEncoding(head) ?? (isUtf8 ? 'utf-8' : choose(label, await sampleOf(content.stream())));
  yield* decodeStream(content.stream(), encoding);
}
