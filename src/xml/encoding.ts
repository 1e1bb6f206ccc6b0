import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { excerpt, text } from '../common/text.js';
import { XmlError } from './error.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'gb18030' | 'big5' | 'latin1' | 'windows-1252';

/** Text is decoded in pieces of this many bytes, which also bounds what a slice of it can keep alive. */
export const PIECE = 32 * 1024;

const LABELS: readonly (readonly [RegExp, Encoding])[] = [
  [/^(utf8(bom|sig)?|(us)?ascii|cp65001)$/, 'utf-8'],
  [/^(utf16(le)?|ucs2|unicode)$/, 'utf-16le'],
  [/^utf16be$/, 'utf-16be'],
  // GB18030 contains GB2312 and GBK, and files labelled with the smaller sets often use the larger.
  [/^(gb18030(20\d\d)?|x?gbk|gb2312(80)?|(cp|ms|windows)936|euccn)$/, 'gb18030'],
  [/^(big5(hkscs)?|(cp|ms|windows)950)$/, 'big5'],
  [/^(iso88591|latin1)$/, 'latin1'],
  [/^(cp|windows)1252$/, 'windows-1252'],
];

export function encodingNamed(label: string): Encoding {
  const key = label.toLowerCase().replace(/[-_ ]/g, '');
  const known = LABELS.find(([pattern]) => pattern.test(key));
  if (known) return known[1];
  throw new XmlError(
    'encoding',
    text(
      `不支持编码“${excerpt(label)}”。请使用 UTF-8、UTF-16、GB18030 或 Big5。`,
      `The encoding "${excerpt(label)}" is not supported. Use UTF-8, UTF-16, GB18030 or Big5.`,
    ),
  );
}

/** The encoding that the first bytes prove: by a byte-order mark, or by the zero bytes of UTF-16. */
export function evidentEncoding(head: Buffer): Encoding | undefined {
  const start = head.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return encodingNamed('UTF-32');
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  if (start === '84319533') return 'gb18030';
  // Any catalogue has separators or tags. Read in pairs, those of other encodings have no zero half.
  let little = 0;
  let big = 0;
  let bare = 0;
  const isMark = (byte: number): boolean => MARKS.includes(byte);
  for (let at = 0; at + 1 < Math.min(head.length, 4096); at += 2) {
    const first = head.readUInt8(at);
    const second = head.readUInt8(at + 1);
    if (second === 0 && isMark(first)) little += 1;
    else if (first === 0 && isMark(second)) big += 1;
    else if (isMark(first) || isMark(second)) bare += 1;
  }
  if (Math.max(little, big) * 3 <= bare || little === big) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

const MARKS = Buffer.from('<>,;\t\n\r');

/** Whether bytes are Chinese text in UTF-8, but for a few damaged ones. Text in GB18030 is never near that. */
export function isChineseUtf8(sample: Buffer): boolean {
  const decoded = sample.toString('utf8');
  const damaged = decoded.match(/\ufffd/g)?.length ?? 0;
  return (decoded.match(/[\u3000-\u9fff]/g)?.length ?? 0) > 3 * damaged + 1;
}

/** UTF-8 or GB18030, for bytes that say nothing of themselves. The sample may end inside a character. */
export function guessEncoding(sample: Buffer): Encoding {
  const whole = sample.length < PIECE ? sample : sample.subarray(0, completeUtf8(sample));
  if (isUtf8(whole) || isChineseUtf8(whole)) return 'utf-8';
  if (!looksLikeBig5(sample)) return 'gb18030';
  throw new XmlError(
    'encoding',
    text(
      '文件的编码像是 Big5，而 Big5 须经声明才会读取。请声明编码，或以 UTF-8 编码重新保存。',
      'The file seems to be in Big5, which is read only when declared. Declare the encoding, or save the file again as UTF-8.',
    ),
  );
}

/** Big5 decodes as GB18030 without an error, but many of its characters land among the private ones. */
function looksLikeBig5(sample: Buffer): boolean {
  const count = (encoding: Encoding, pattern: RegExp): number =>
    new TextDecoder(encoding).decode(sample).match(pattern)?.length ?? 0;
  const strange = /[\ue000-\uf8ff\ufffd]/g;
  const asGb = count('gb18030', strange);
  return asGb >= 3 && asGb * 20 > count('gb18030', /[^ -~\s]/g) && count('big5', strange) * 3 < asGb;
}

export function* pieces(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
}

/** The bytes that tell encodings apart: some from where the first character beyond ASCII stands. */
export async function sampleOf(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const kept: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    for (const piece of pieces(chunk)) {
      if (size === 0 && isAscii(piece)) continue;
      kept.push(piece);
      size += piece.length;
      if (size >= 2 * PIECE) return Buffer.concat(kept);
    }
  }
  return Buffer.concat(kept);
}

/** The length of `bytes` without an unfinished character at its end. */
function completeUtf8(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes.readUInt8(bytes.length - back);
    if (byte < 0x80) break;
    if (byte >= 0xc0)
      return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** Some text, and where in it the first undecodable bytes stood, if any did. */
interface Decoded {
  readonly text: string;
  readonly badAt: number;
}

/** Takes the next bytes, or none at the end. */
type Decode = (bytes?: Buffer) => Decoded;

function utf8Decoder(): Decode {
  let carried: Buffer = Buffer.alloc(0);
  return (bytes) => {
    const all = bytes && carried.length === 0 ? bytes : Buffer.concat(bytes ? [carried, bytes] : [carried]);
    const whole = all.subarray(0, bytes ? completeUtf8(all) : all.length);
    carried = all.subarray(whole.length);
    const decoded = whole.toString('utf8');
    return { text: decoded, badAt: isUtf8(whole) ? -1 : decoded.indexOf('\ufffd') };
  };
}

/** Node's decoder, because iconv-lite drops a character when a four-byte one straddles two pieces. */
function multiByteDecoder(encoding: Encoding): Decode {
  const strict = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const lenient = new TextDecoder(encoding, { ignoreBOM: true });
  return (bytes) => {
    const options = { stream: bytes !== undefined };
    const decoded = lenient.decode(bytes, options);
    try {
      strict.decode(bytes, options);
      return { text: decoded, badAt: -1 };
    } catch {
      return { text: decoded, badAt: Math.max(0, decoded.indexOf('\ufffd')) };
    }
  };
}

function decoderFor(encoding: Encoding): Decode {
  if (encoding === 'utf-8') return utf8Decoder();
  if (encoding !== 'latin1' && encoding !== 'windows-1252') return multiByteDecoder(encoding);
  return (bytes) => {
    const decoded = bytes ? iconv.decode(bytes, encoding) : '';
    return { text: decoded, badAt: decoded.indexOf('\ufffd') };
  };
}

function countLines(decoded: string): number {
  let count = 0;
  for (let at = decoded.indexOf('\n'); at >= 0; at = decoded.indexOf('\n', at + 1)) count += 1;
  return count;
}

/** Decodes piece by piece (none at the end), drops the byte-order mark, and throws at undecodable bytes. */
export function strictDecoder(encoding: Encoding): (bytes?: Buffer) => string {
  const decode = decoderFor(encoding);
  const name = encoding.toUpperCase();
  let line = 1;
  let atStart = true;
  return (bytes) => {
    const { text: decoded, badAt } = decode(bytes);
    if (badAt >= 0) {
      throw new XmlError(
        'encoding',
        text(
          `文件中有不符合 ${name} 编码的字节：文件可能已损坏、混用了几种编码，或实际编码与声明的不同。请以 UTF-8 编码重新保存。`,
          `The file holds bytes that are not valid ${name}: it may be damaged, mix encodings, or not be in the encoding declared. Save it again as UTF-8.`,
        ),
        line + countLines(decoded.slice(0, badAt)),
      );
    }
    line += countLines(decoded);
    if (!atStart || decoded === '') return decoded;
    atStart = false;
    return decoded.replace(/^\ufeff+/, '');
  };
}

export async function* decodeStream(
  chunks: AsyncIterable<Buffer>,
  encoding: Encoding,
): AsyncGenerator<string> {
  const decode = strictDecoder(encoding);
  for await (const chunk of chunks) {
    for (const piece of pieces(chunk)) yield decode(piece);
  }
  yield decode();
}
