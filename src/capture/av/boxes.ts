import type { ByteSource } from '../../common/bytes.js';
import { cutOff, damaged, type Condition } from '../examination.js';

/** A day of video in one-second fragments has fewer. */
const MOST_BOXES = 500_000;
/** Boxes that hold content. Other bytes past the last whole box are a trailer, such as phones append. */
const ESSENTIAL = new Set(['ftyp', 'moov', 'moof', 'mdat', 'jp2h', 'jp2c']);

interface Box {
  readonly type: string;
  /** Of its body. The end may lie past the end of a file that is cut off. */
  readonly start: number;
  readonly end: number;
}

/** The top-level boxes of an MP4, QuickTime, CR3 or JP2 file (ISO/IEC 14496-12, 4.2). */
export async function* topBoxes(source: ByteSource): AsyncGenerator<Box> {
  for (let offset = 0, count = 0; offset + 8 <= source.size && count < MOST_BOXES; count++) {
    const header = Buffer.concat([await source.read(offset, 16)], 16);
    const short = header.readUInt32BE(0);
    const start = offset + (short === 1 ? 16 : 8);
    const size = short === 1 ? Number(header.readBigUInt64BE(8)) : short || source.size - offset;
    if (offset + size < start) return;
    yield { type: header.toString('latin1', 4, 8), start, end: offset + size };
    offset += size;
  }
}

/** Damage to a file of boxes: one is cut off, or one that is needed is not there. */
export async function boxFault(
  source: ByteSource,
  needed: readonly string[],
): Promise<Condition | undefined> {
  const missing = new Set(needed);
  for await (const { type, end } of topBoxes(source)) {
    if (end > source.size && ESSENTIAL.has(type)) return cutOff(source.size, end);
    missing.delete(type);
    // Each fragment's index is followed by its data.
    if (type === 'moof') missing.add('mdat');
  }
  const [type] = missing;
  if (type === undefined) return undefined;
  return damaged(
    `文件不完整，缺少必需的 ${type} 部分`,
    `it is incomplete: the ${type} box, which it needs to be opened, is missing`,
  );
}
