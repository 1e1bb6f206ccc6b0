import { crc32 } from 'node:zlib';
import { readAll, type Content } from '../../common/bytes.js';
import {
  centralHeader,
  centralHeaderLength,
  dosTime,
  endRecords,
  localHeader,
  localHeaderLength,
  type Placed,
} from './headers.js';

export interface EntryToWrite {
  readonly name: string;
  readonly content: Content | Buffer;
  readonly crc32?: number | undefined;
  /** The same bytes without the cost of hashing them, for the pass that only finds the CRC. */
  readonly unchecked?: Content;
}

/** A file up to this size is read whole, and output is gathered into chunks of about this size. */
const CHUNK = 1024 * 1024;

export const sizeOf = ({ content }: EntryToWrite): number =>
  Buffer.isBuffer(content) ? content.length : content.size;

async function crcOf(content: Content): Promise<number> {
  let crc = 0;
  for await (const chunk of content.stream()) if (chunk.length > 0) crc = crc32(chunk, crc);
  return crc;
}

/** A wrong CRC would leave a zip that no tool unpacks, so a given one is not taken on trust. */
async function* withCrc(content: Content, expected: number, name: string): AsyncGenerator<Buffer> {
  let crc = 0;
  for await (const chunk of content.stream()) {
    if (chunk.length > 0) crc = crc32(chunk, crc);
    yield chunk;
  }
  if (crc !== expected) throw new Error(`The CRC given for ${name} is not that of its bytes`);
}

async function* write(
  entries: readonly (Placed & { entry: EntryToWrite })[],
  end: Buffer,
  time: number,
): AsyncGenerator<Buffer> {
  const directory: Buffer[] = [];
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  const gather = (bytes: Buffer): void => {
    pending.push(bytes);
    pendingBytes += bytes.length;
  };
  const flush = (): Buffer => {
    const chunk = Buffer.concat(pending, pendingBytes);
    pending = [];
    pendingBytes = 0;
    return chunk;
  };

  for (const placed of entries) {
    const { content, name, unchecked } = placed.entry;
    let crc: number;
    if (Buffer.isBuffer(content) || content.size <= CHUNK) {
      const bytes = Buffer.isBuffer(content) ? content : await readAll(content);
      crc = crc32(bytes);
      gather(localHeader(placed, crc, time));
      gather(bytes);
      if (pendingBytes >= CHUNK) yield flush();
    } else {
      crc = placed.entry.crc32 ?? (await crcOf(unchecked ?? content));
      gather(localHeader(placed, crc, time));
      yield flush();
      yield* withCrc(content, crc, name);
    }
    directory.push(centralHeader(placed, crc, time));
  }
  for (const header of directory) {
    gather(header);
    if (pendingBytes >= CHUNK) yield flush();
  }
  gather(end);
  yield flush();
}

/**
 * A zip with every entry stored. Each header has its entry's size and CRC, as Java's ZipInputStream cannot read a
 * stored entry that leaves them to a data descriptor.
 */
export function storedZip(entries: readonly EntryToWrite[], date: Date): Content {
  let offset = 0;
  let directoryLength = 0;
  const placed = entries.map((entry) => {
    const place = { entry, name: Buffer.from(entry.name), size: sizeOf(entry), offset };
    offset += localHeaderLength(place) + place.size;
    directoryLength += centralHeaderLength(place);
    return place;
  });
  const end = endRecords(entries.length, offset, directoryLength);
  return { size: offset + directoryLength + end.length, stream: () => write(placed, end, dosTime(date)) };
}
