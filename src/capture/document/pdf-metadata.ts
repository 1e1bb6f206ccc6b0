import type { ByteSource } from '../../common/bytes.js';
import { cleanText, undeclaredText } from '../notation.js';

/** Writers put metadata at one end of a file or the other, so only this much of each is searched. */
const END_BYTES = 8 * 1024 ** 2;
const CONTEXT_BYTES = 4096;

interface PdfMetadata {
  /** The conformance that the file claims, such as `PDF/A-1b`. The claim is not tested. */
  readonly archival?: string;
  readonly software?: string;
}

/** Reads what lies uncompressed in a PDF: its XMP, and the information dictionary that the trailer names. */
export async function readPdfMetadata(source: ByteSource, trailer: string): Promise<PdfMetadata> {
  const [, number, generation] = /\/Info\s+(\d+)\s+(\d+)\s+R/u.exec(trailer) ?? [];
  const infoStart = number && generation ? `${number} ${generation} obj` : undefined;
  const needles = [
    'pdfaid:part=',
    '<pdfaid:part',
    'pdfaid:conformance=',
    '<pdfaid:conformance',
    '<xmp:CreatorTool>',
  ];
  const found = await lastOccurrences(source, infoStart ? [...needles, infoStart] : needles);
  const xmp = (name: string): string | undefined =>
    /^[^"'>]*["'>]\s*(\w)/u.exec(found.get(`${name}=`) ?? found.get(`<${name}`) ?? '')?.[1];
  const part = xmp('pdfaid:part');
  const [info = ''] = (found.get(infoStart ?? '') ?? '').split('endobj', 1);
  const tool = />([^<&]+)</u.exec(found.get('<xmp:CreatorTool>')?.split('/xmp:', 1)[0] ?? '')?.[1];
  return {
    archival: part && `PDF/A-${part}${xmp('pdfaid:conformance')?.toLowerCase() ?? ''}`,
    software:
      infoString(info, 'Creator') ??
      cleanText(tool && Buffer.from(tool, 'latin1').toString()) ??
      infoString(info, 'Producer'),
  };
}

/** The text that starts at the last occurrence of each needle. */
async function lastOccurrences(source: ByteSource, needles: string[]): Promise<Map<string, string>> {
  const offsets = new Map<string, number>();
  const middle = Math.min(source.size, END_BYTES);
  const ranges = [
    [0, middle] as const,
    [Math.max(middle - 64, source.size - END_BYTES, 0), source.size] as const,
  ];
  for (const [start, end] of source.size > END_BYTES ? ranges : ranges.slice(0, 1)) {
    let [offset, carried]: [number, Buffer] = [start, Buffer.alloc(0)];
    for await (const chunk of source.stream(start, end)) {
      const bytes = Buffer.concat([carried, chunk]);
      for (const needle of needles) {
        const at = lastWord(bytes, needle);
        if (at >= 0) offsets.set(needle, offset - carried.length + at);
      }
      offset += chunk.length;
      carried = bytes.subarray(-64);
    }
  }
  const found = new Map<string, string>();
  for (const [needle, at] of offsets)
    found.set(needle, (await source.read(at, CONTEXT_BYTES)).toString('latin1'));
  return found;
}

/** As `lastIndexOf`, but `6 0 obj` is not found in `16 0 obj`. */
function lastWord(bytes: Buffer, needle: string): number {
  for (let at = bytes.lastIndexOf(needle); at > 0; at = bytes.lastIndexOf(needle, at - 1)) {
    if (!/\d/u.test(bytes.toString('latin1', at - 1, at))) return at;
  }
  return -1;
}

const ESCAPES: Readonly<Record<string, string>> = {
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  f: '\f',
  '\n': '',
  '\r': '',
};

/** A literal or hexadecimal string (ISO 32000-1, 7.3.4), in UTF-16 or a one-byte encoding. */
function infoString(dictionary: string, key: string): string | undefined {
  const value = dictionary.split(`/${key}`, 2)[1]?.trimStart() ?? '';
  const hex = /^<([\dA-Fa-f\s]*)>/u.exec(value)?.[1];
  const literal = /^\(((?:\\.|[^\\()]|\((?:\\.|[^\\()])*\))*)\)/su.exec(value)?.[1] ?? '';
  const unescaped = literal.replace(
    /\\(?:([0-7]{1,3})|(.))/gsu,
    (_, octal: string | undefined, other: string) =>
      octal ? String.fromCharCode(parseInt(octal, 8)) : (ESCAPES[other] ?? other),
  );
  const bytes = hex ? Buffer.from(hex.replace(/\s/gu, ''), 'hex') : Buffer.from(unescaped, 'latin1');
  return cleanText(bytes[0] === 0xfe ? new TextDecoder('utf-16be').decode(bytes) : undeclaredText(bytes));
}
