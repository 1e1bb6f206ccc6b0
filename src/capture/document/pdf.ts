import type { ByteSource } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import {
  cutOff,
  damaged,
  ENCRYPTED,
  STRUCTURE_ONLY,
  type Condition,
  type Examination,
} from '../examination.js';
import { fileFormat } from '../formats.js';
import { readTail } from '../reading.js';
import { readPdfMetadata } from './pdf-metadata.js';

const PUIDS = new Map([
  ['1.0', 'fmt/14'],
  ['1.1', 'fmt/15'],
  ['1.2', 'fmt/16'],
  ['1.3', 'fmt/17'],
  ['1.4', 'fmt/18'],
  ['1.5', 'fmt/19'],
  ['1.6', 'fmt/20'],
  ['1.7', 'fmt/276'],
  ['2.0', 'fmt/1129'],
  ['PDF/A-1a', 'fmt/95'],
  ['PDF/A-1b', 'fmt/354'],
  ['PDF/A-2a', 'fmt/476'],
  ['PDF/A-2b', 'fmt/477'],
  ['PDF/A-2u', 'fmt/478'],
  ['PDF/A-3a', 'fmt/479'],
  ['PDF/A-3b', 'fmt/480'],
  ['PDF/A-3u', 'fmt/481'],
  ['PDF/A-4', 'fmt/1910'],
  ['PDF/A-4e', 'fmt/1911'],
  ['PDF/A-4f', 'fmt/1912'],
]);

const TAIL_BYTES = 64 * 1024;
const XREF_ENTRY_BYTES = 20;
const MOST_SUBSECTIONS = 10_000;

const NO_END = damaged('文件被截断，末尾没有结束标记 %%EOF', 'it is cut off: it does not end with %%EOF');
const LOST_TABLE = text('交叉引用表不在文件所指的位置', 'its cross-reference table is not where it says');

/** Checks a PDF's frame (ISO 32000-1, 7.5). `start` is where its header lies, after any stray bytes. */
export async function examinePdf(source: ByteSource, head: Buffer, start: number): Promise<Examination> {
  const opening = head.toString('latin1', start, start + 1024);
  const tail = (await readTail(source, TAIL_BYTES)).toString('latin1');
  const offset = Number(
    /^startxref\s+(\d+)/u.exec(tail.slice(tail.lastIndexOf('startxref')))?.[1] ?? source.size,
  );
  const found = (await trailerAt(source, start + offset)) ?? (await trailerAt(source, offset));
  // Readers rebuild a table that they cannot find, and then use the last trailer.
  const trailer = found ?? tail.slice(Math.max(0, tail.lastIndexOf('trailer')));
  const encrypted = /\/Encrypt\s*(?:<<|\d+\s+\d+\s+R)/u.test(trailer);
  const metadata = encrypted ? {} : await readPdfMetadata(source, trailer);
  const version = metadata.archival ?? /^%PDF-(\d\.\d)/u.exec(opening)?.[1];
  const fault = truncation(source.size, opening, tail);
  return {
    format: fileFormat('pdf', { version, puid: PUIDS.get(version ?? '') }),
    properties: { software: metadata.software },
    condition: fault ?? (encrypted ? ENCRYPTED : STRUCTURE_ONLY),
    irregularity: (fault ?? found) ? undefined : LOST_TABLE,
  };
}

/** An end marker is not enough: a linearised file has one near its start, and each update adds another. */
function truncation(size: number, opening: string, tail: string): Condition | undefined {
  const end = tail.lastIndexOf('%%EOF');
  if (end < 0 || /\d\s+obj\b/u.test(tail.slice(end))) return NO_END;
  const stated = Number(/\/Linearized[^>]*\/L\s+(\d+)/u.exec(opening)?.[1] ?? 0);
  // The last line end may have been dropped.
  return stated > size + 2 ? cutOff(size, stated) : undefined;
}

/** The trailer's dictionary, after a cross-reference table or at the head of a cross-reference stream. */
async function trailerAt(source: ByteSource, offset: number): Promise<string | undefined> {
  const read = async (at: number, length: number): Promise<string> =>
    (await source.read(at, length)).toString('latin1');
  const start = await read(offset, TAIL_BYTES);
  if (/^\s*\d+\s+\d+\s+obj/u.test(start)) {
    const [dictionary] = start.split('stream', 1);
    return dictionary?.includes('/XRef') ? dictionary : undefined;
  }
  const keyword = /^\s*xref/u.exec(start);
  if (!keyword) return undefined;
  let at = offset + keyword[0].length;
  for (let count = 0; count < MOST_SUBSECTIONS; count++) {
    const subsection = /^\s*\d+ +(\d+)\s+/u.exec(await read(at, 64));
    if (!subsection) break;
    at += subsection[0].length + XREF_ENTRY_BYTES * Number(subsection[1]);
  }
  // Entries of the wrong length make the count miss, so the trailer is looked for from the table's start too.
  const rest = [await read(at, TAIL_BYTES), start].find((part) => part.includes('trailer'));
  return rest?.slice(rest.indexOf('trailer')).split('startxref', 1)[0];
}
