import type { ByteSource } from '../../common/bytes.js';

/** Tags of TIFF 6.0, Exif and DNG. */
export const TAG = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  tileWidth: 322,
  tileLength: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  subDirectories: 330,
  subsampling: 530,
  exif: 34665,
  icc: 34675,
  gps: 34853,
  dngVersion: 50706,
} as const;

/** Bytes a value, by field type. */
const TYPE_SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const MOST_ENTRIES = 4096;

export interface Entry {
  readonly type: number;
  readonly count: number;
  /** Where the value lies, and its length in bytes. */
  readonly offset: number;
  readonly length: number;
  /** Where the entry itself lies. */
  readonly position: number;
}

export interface Directory {
  readonly entries: ReadonlyMap<number, Entry>;
  readonly next: number;
}

/** Random access to a TIFF or BigTIFF structure, whose directories may lie gigabytes apart. */
export class Tiff {
  readonly source: ByteSource;
  readonly littleEndian: boolean;
  readonly big: boolean;
  readonly firstOffset: number;

  /** `head` holds at least the first 16 bytes. */
  constructor(source: ByteSource, head: Buffer) {
    this.source = source;
    this.littleEndian = head[0] === 0x49;
    this.big = this.#unsigned(head, 2, 2) === 43;
    this.firstOffset = this.big ? this.#unsigned(head, 8, 8) : this.#unsigned(head, 4, 4);
  }

  /** Undefined where there is no whole directory at the offset. */
  async directory(offset: number | undefined): Promise<Directory | undefined> {
    const [countSize, word] = this.big ? [8, 8] : [2, 4];
    const entrySize = 4 + 2 * word;
    if (offset === undefined || offset < 8 || offset + countSize > this.source.size) return undefined;
    const count = this.#unsigned(await this.source.read(offset, countSize), 0, countSize);
    if (count === 0 || count > MOST_ENTRIES) return undefined;
    const table = await this.source.read(offset + countSize, count * entrySize + word);
    if (table.length < count * entrySize) return undefined;
    const entries = new Map<number, Entry>();
    for (let at = 0; at < count * entrySize; at += entrySize) {
      const type = this.#unsigned(table, at + 2, 2);
      const values = this.#unsigned(table, at + 4, word);
      const length = values * (TYPE_SIZES[type] ?? 0);
      const slot = at + 4 + word;
      const start = length <= word ? offset + countSize + slot : this.#unsigned(table, slot, word);
      if (length > 0)
        entries.set(this.#unsigned(table, at, 2), {
          type,
          count: values,
          offset: start,
          length,
          position: offset + countSize + at,
        });
    }
    return { entries, next: this.#unsigned(table, count * entrySize, word) };
  }

  /** Up to `most` bytes of a tag's value. */
  async bytes(directory: Directory, tag: number, most: number): Promise<Buffer | undefined> {
    const entry = directory.entries.get(tag);
    return entry && this.source.read(entry.offset, Math.min(entry.length, most));
  }

  /** Up to `most` of a tag's whole numbers. */
  async numbers(directory: Directory, tag: number, most: number): Promise<number[]> {
    const size = TYPE_SIZES[directory.entries.get(tag)?.type ?? 0] ?? 0;
    const bytes = await this.bytes(directory, tag, most * size);
    if (!bytes) return [];
    return Array.from({ length: Math.floor(bytes.length / size) }, (_, at) =>
      this.#unsigned(bytes, at * size, size),
    );
  }

  async number(directory: Directory, tag: number): Promise<number | undefined> {
    return (await this.numbers(directory, tag, 1))[0];
  }

  /** A whole number in the file's byte order. */
  encode(value: number, size: number): Buffer {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(value));
    return this.littleEndian ? bytes.subarray(0, size) : bytes.subarray(0, size).reverse();
  }

  /** Zero past the end of the bytes. */
  #unsigned(bytes: Buffer, at: number, size: number): number {
    if (at + size > bytes.length) return 0;
    if (size === 8) return Number(this.littleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return this.littleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
}
