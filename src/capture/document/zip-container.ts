import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import type { ByteSource } from '../../common/bytes.js';

const MOST_PARTS = 65_535;
const READABLE_METHODS = [0, 8];

export interface Part {
  readonly name: string;
  readonly size: number;
  readonly encrypted: boolean;
  /** False for a compression method other than none and deflate. */
  readonly readable: boolean;
  /** Throws if the data is broken, or has the wrong size or checksum. */
  stream(): AsyncIterable<Buffer>;
}

class SourceReader extends yauzl.RandomAccessReader {
  readonly #source: ByteSource;

  constructor(source: ByteSource) {
    super();
    this.#source = source;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.#source.stream(start, end), { objectMode: false });
  }
}

/** The parts of a document that is a zip, up to a limit. Undefined where its directory cannot be read. */
export function readParts(source: ByteSource): Promise<Part[] | undefined> {
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  return new Promise((resolve) => {
    yauzl.fromRandomAccessReader(new SourceReader(source), source.size, options, (error, zip) => {
      if (error) {
        resolve(undefined);
        return;
      }
      const parts: Part[] = [];
      zip.on('error', () => resolve(undefined));
      zip.on('end', () => resolve(parts));
      zip.on('entry', (entry: Entry) => {
        if (parts.push(partOf(zip, entry)) < MOST_PARTS) zip.readEntry();
        else resolve(parts);
      });
      zip.readEntry();
    });
  });
}

function partOf(zip: ZipFile, entry: Entry): Part {
  return {
    name: entry.fileNameRaw.toString().replaceAll('\\', '/').replace(/^\//u, ''),
    size: entry.uncompressedSize,
    encrypted: entry.isEncrypted(),
    readable: READABLE_METHODS.includes(entry.compressionMethod),
    async *stream() {
      const chunks = await new Promise<AsyncIterable<Buffer>>((resolve, reject) => {
        zip.openReadStream(entry, (error, stream) => (error ? reject(error) : resolve(stream)));
      });
      let checksum = 0;
      for await (const chunk of chunks) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error('Wrong checksum');
    },
  };
}

/** Reads a part to its end, keeping its first `keep` bytes. Undefined if it is broken. */
export async function readPart(part: Part, keep: number): Promise<Buffer | undefined> {
  let kept: Buffer = Buffer.alloc(0);
  try {
    for await (const chunk of part.stream()) if (kept.length < keep) kept = Buffer.concat([kept, chunk]);
    return kept.subarray(0, keep);
  } catch {
    return undefined;
  }
}
