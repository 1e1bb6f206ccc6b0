import type { ByteSource } from '../../common/bytes.js';

// The OLE compound file of [MS-CFB]. The spreadsheet library's reader needs the whole file in memory.

const LAST_SECTOR = 0xfffffffa;
const FREE = 0xffffffff;
const MINI = { sector: 64, cutoff: 4096 } as const;
const DIRECTORY_ENTRY_BYTES = 128;
const MOST_DIRECTORY_SECTORS = 8192;

interface Entry {
  readonly name: string;
  /** Its siblings in the storage's tree, and a storage's own first entry. */
  readonly left: number;
  readonly right: number;
  readonly child: number;
  readonly start: number;
  readonly size: number;
}

export interface CompoundFile {
  /** How long the file must be for every sector in use to begin within it. */
  readonly end: number;
  /** The first bytes of each top-level stream, at most one sector, by its name in lower case. */
  readonly streams: ReadonlyMap<string, () => Promise<Buffer>>;
}

/** Undefined where the header makes no sense. */
export async function readCompoundFile(source: ByteSource, head: Buffer): Promise<CompoundFile | undefined> {
  if (head.length < 512 || ![9, 12].includes(head.readUInt16LE(30))) return undefined;
  const sectorSize = 2 ** head.readUInt16LE(30);
  const perSector = sectorSize / 4;
  const sector = (index: number): Promise<Buffer> => source.read((index + 1) * sectorSize, sectorSize);

  // The sectors of the allocation table: 109 in the header, the rest in a chain.
  const tableCount = Math.min(head.readUInt32LE(44), Math.ceil(source.size / sectorSize));
  const table = numbers(head.subarray(76, 512));
  for (let more = head.readUInt32LE(68); table.length < tableCount && more <= LAST_SECTOR;) {
    const listed = numbers(await sector(more));
    more = listed.pop() ?? FREE;
    table.push(...listed);
  }
  const tableSectors = table.slice(0, tableCount).filter((index) => index <= LAST_SECTOR);
  let last = tableSectors.reduce((most, index) => Math.max(most, index), 0);
  for (const [position, index] of tableSectors.entries()) {
    const used = numbers(await sector(index)).findLastIndex(
      (next) => next !== FREE && next !== 0 && next !== FREE - 1,
    );
    if (used >= 0) last = Math.max(last, position * perSector + used);
  }
  const next = async (index: number): Promise<number> => {
    const holder = await sector(tableSectors[Math.floor(index / perSector)] ?? FREE);
    const at = 4 * (index % perSector);
    return at + 4 <= holder.length ? holder.readUInt32LE(at) : FREE;
  };

  const entries: Entry[] = [];
  let index = head.readUInt32LE(48);
  for (let count = 0; index <= LAST_SECTOR && count < MOST_DIRECTORY_SECTORS; count++) {
    entries.push(...entriesOf(await sector(index)));
    last = Math.max(last, index);
    index = await next(index);
  }
  const [root] = entries;

  const startOf = async ({ start, size }: Entry): Promise<Buffer> => {
    if (size >= MINI.cutoff) return sector(start);
    // A small stream lies in 64-byte pieces inside the root's own.
    const offset = start * MINI.sector;
    let holder = root?.start ?? FREE;
    if (offset >= source.size) return Buffer.alloc(0);
    for (let passed = sectorSize; passed <= offset && holder <= LAST_SECTOR; passed += sectorSize) {
      holder = await next(holder);
    }
    return (await sector(holder)).subarray(offset % sectorSize).subarray(0, Math.min(size, MINI.sector));
  };
  return {
    end: (last + 1) * sectorSize + 1,
    streams: new Map(topLevel(entries).map((entry) => [entry.name.toLowerCase(), () => startOf(entry)])),
  };
}

function numbers(bytes: Buffer): number[] {
  return Array.from({ length: Math.floor(bytes.length / 4) }, (_, index) => bytes.readUInt32LE(4 * index));
}

function entriesOf(sector: Buffer): Entry[] {
  return Array.from({ length: Math.floor(sector.length / DIRECTORY_ENTRY_BYTES) }, (_, index) => {
    const entry = sector.subarray(index * DIRECTORY_ENTRY_BYTES);
    return {
      name: entry.toString('utf16le', 0, 64).split('\0', 1).join(''),
      left: entry.readUInt32LE(68),
      right: entry.readUInt32LE(72),
      child: entry.readUInt32LE(76),
      start: entry.readUInt32LE(116),
      size: entry.readUInt32LE(120),
    };
  });
}

/** Only the root's own entries: a workbook may embed a Word document, which has the streams of one. */
function topLevel(entries: readonly Entry[]): Entry[] {
  const reached = new Set([entries[0]?.child ?? FREE]);
  for (const index of reached) {
    const entry = entries[index];
    if (entry) reached.add(entry.left).add(entry.right);
  }
  return [...reached].flatMap((index) => entries[index] ?? []);
}
