/** The records of a stored zip, as PKWARE's APPNOTE 4.3 lays them out. */

export const MAX_32 = 0xffffffff;
const MAX_16 = 0xffff;
const UTF8_NAMES = 0x800;
const MADE_ON_UNIX = 3 << 8;
const VERSION = { plain: 20, zip64: 45 } as const;

export interface Placed {
  readonly name: Buffer;
  readonly size: number;
  /** Where the local header starts. */
  readonly offset: number;
}

const isLarge = (entry: Placed): boolean => entry.size >= MAX_32;
const needsZip64 = (entry: Placed): boolean => isLarge(entry) || entry.offset >= MAX_32;
const endNeedsZip64 = (count: number, start: number, length: number): boolean =>
  count > MAX_16 || start >= MAX_32 || length >= MAX_32;

export const localHeaderLength = (entry: Placed): number =>
  30 + entry.name.length + (isLarge(entry) ? 20 : 0);
export const centralHeaderLength = (entry: Placed): number =>
  46 + entry.name.length + (needsZip64(entry) ? 28 : 0);

/** The MS-DOS date and time, in UTC, as one little-endian word. */
export function dosTime(date: Date): number {
  const year = Math.min(Math.max(date.getUTCFullYear() - 1980, 0), 127);
  const day = (year << 9) | ((date.getUTCMonth() + 1) << 5) | date.getUTCDate();
  const time = (date.getUTCHours() << 11) | (date.getUTCMinutes() << 5) | (date.getUTCSeconds() >> 1);
  return day * 0x10000 + time;
}

/** The fields that local and central headers share, from "version needed" to the extra field's length. */
function writeShared(
  header: Buffer,
  at: number,
  entry: Placed,
  crc: number,
  time: number,
  extra: number,
): void {
  const size = extra > 0 ? MAX_32 : entry.size;
  header.writeUInt16LE(needsZip64(entry) ? VERSION.zip64 : VERSION.plain, at);
  header.writeUInt16LE(UTF8_NAMES, at + 2);
  header.writeUInt32LE(time, at + 6);
  header.writeUInt32LE(crc, at + 10);
  header.writeUInt32LE(size, at + 14);
  header.writeUInt32LE(size, at + 18);
  header.writeUInt16LE(entry.name.length, at + 22);
  header.writeUInt16LE(extra, at + 24);
}

function writeZip64Extra(header: Buffer, at: number, values: readonly number[]): void {
  header.writeUInt16LE(1, at);
  header.writeUInt16LE(8 * values.length, at + 2);
  values.forEach((value, index) => header.writeBigUInt64LE(BigInt(value), at + 4 + 8 * index));
}

/** Zeroed bytes from Node's pool: Buffer.alloc would make a separate allocation for every header. */
const blank = (length: number): Buffer => Buffer.allocUnsafe(length).fill(0);

export function localHeader(entry: Placed, crc: number, time: number): Buffer {
  const header = blank(localHeaderLength(entry));
  const nameEnd = 30 + entry.name.copy(header, 30);
  header.writeUInt32LE(0x04034b50, 0);
  writeShared(header, 4, entry, crc, time, header.length - nameEnd);
  if (isLarge(entry)) writeZip64Extra(header, nameEnd, [entry.size, entry.size]);
  return header;
}

export function centralHeader(entry: Placed, crc: number, time: number): Buffer {
  const header = blank(centralHeaderLength(entry));
  const nameEnd = 46 + entry.name.copy(header, 46);
  const isFolder = entry.name.at(-1) === 0x2f;
  header.writeUInt32LE(0x02014b50, 0);
  header.writeUInt16LE(MADE_ON_UNIX | VERSION.zip64, 4);
  writeShared(header, 6, entry, crc, time, header.length - nameEnd);
  header.writeUInt32LE(isFolder ? 0o040755 * 0x10000 + 0x10 : 0o100644 * 0x10000, 38);
  header.writeUInt32LE(needsZip64(entry) ? MAX_32 : entry.offset, 42);
  if (needsZip64(entry)) writeZip64Extra(header, nameEnd, [entry.size, entry.size, entry.offset]);
  return header;
}

/** What follows a central directory of `count` entries that begins at `start`. */
export function endRecords(count: number, start: number, length: number): Buffer {
  const end = blank(22);
  end.writeUInt32LE(0x06054b50, 0);
  end.writeUInt16LE(Math.min(count, MAX_16), 8);
  end.writeUInt16LE(Math.min(count, MAX_16), 10);
  end.writeUInt32LE(Math.min(length, MAX_32), 12);
  end.writeUInt32LE(Math.min(start, MAX_32), 16);
  if (!endNeedsZip64(count, start, length)) return end;

  const record = blank(56);
  record.writeUInt32LE(0x06064b50, 0);
  record.writeBigUInt64LE(44n, 4);
  record.writeUInt16LE(MADE_ON_UNIX | VERSION.zip64, 12);
  record.writeUInt16LE(VERSION.zip64, 14);
  [count, count, length, start].forEach((value, index) =>
    record.writeBigUInt64LE(BigInt(value), 24 + 8 * index),
  );
  const locator = blank(20);
  locator.writeUInt32LE(0x07064b50, 0);
  locator.writeBigUInt64LE(BigInt(start + length), 8);
  locator.writeUInt32LE(1, 16);
  return Buffer.concat([record, locator, end]);
}
