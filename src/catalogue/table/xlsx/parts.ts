import { Readable } from 'node:stream';
import yauzl, { type Entry } from 'yauzl';
import { bufferSource, type ByteSource, type Content, readAll } from '../../../common/bytes.js';
import { errorMessage } from '../../../common/errors.js';
import { excerpt, text } from '../../../common/text.js';
import { crc32 } from 'node:zlib';
import { damaged, tooLarge } from '../../fault.js';

const MIB = 1024 ** 2;
const MOST = { fileBytes: 128 * MIB, parts: 10_000, inflatedBytes: 2048 * MIB, inflation: 100 } as const;

/** The files inside an XLSX. Names compare without regard to case (ECMA-376 part 2, 6.2.2.3). */
export interface Parts {
  has(name: string): boolean;
  /** Its stream throws a CatalogueFault where the part is damaged. */
  open(name: string): Content;
  /** How much text a workbook of this size can honestly hold. */
  readonly allowance: number;
}

class SourceReader extends yauzl.RandomAccessReader {
  readonly #source: ByteSource;
  /** An error of the source itself, which says nothing about the workbook. */
  failure: unknown;

  constructor(source: ByteSource) {
    super();
    this.#source = source;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.#range(start, end), { objectMode: false });
  }

  async *#range(start: number, end: number): AsyncGenerator<Buffer> {
    for (let at = start; at < end; at += MIB) {
      yield await this.#source.read(at, Math.min(MIB, end - at)).catch((error: unknown) => {
        this.failure = error;
        throw error;
      });
    }
  }
}

/** A zip is read from its end. Content that can only be streamed is held in memory, still compressed. */
async function seekable(
  content: Content & Partial<ByteSource> & { source?: ByteSource },
): Promise<ByteSource> {
  return content.read ? (content as ByteSource) : (content.source ?? bufferSource(await readAll(content)));
}

export async function openParts(content: Content): Promise<Parts> {
  if (content.size > MOST.fileBytes) {
    throw tooLarge(text('XLSX 文件的大小', 'The size of the XLSX file'), `${MOST.fileBytes / MIB} MiB`);
  }
  const reader = new SourceReader(await seekable(content));
  const fail = (error: unknown): never => {
    throw (reader.failure as Error | undefined) ?? damaged('XLSX', excerpt(errorMessage(error)));
  };
  const zip = await yauzl
    .fromRandomAccessReaderPromise(reader, content.size, { autoClose: false })
    .catch(fail);
  if (zip.entryCount > MOST.parts)
    throw tooLarge(text('工作簿内的文件数', 'The number of files in the workbook'), MOST.parts);

  const entries = new Map<string, Entry>();
  try {
    for await (const entry of zip.eachEntry()) {
      const name = entry.fileName.toLowerCase();
      if (entries.has(name)) throw new Error(`${name} twice`);
      entries.set(name, entry);
    }
  } catch (error) {
    fail(error);
  }
  // yauzl stops a part that inflates past its declared size, so the declared sizes can be believed.
  const allowance = Math.min(MOST.inflatedBytes, Math.max(32 * MIB, content.size * MOST.inflation));
  if ([...entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0) > allowance) {
    throw tooLarge(
      text('工作簿解压后的大小', 'The unpacked size of the workbook'),
      `${Math.floor(allowance / MIB)} MiB`,
    );
  }

  async function* inflate(entry: Entry): AsyncGenerator<Buffer> {
    try {
      let crc = 0;
      for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        crc = crc32(chunk, crc);
        yield chunk;
      }
      if (crc !== entry.crc32) throw new Error(`${entry.fileName}: CRC`);
    } catch (error) {
      fail(error);
    }
  }

  return {
    allowance,
    has: (name) => entries.has(name.toLowerCase()),
    open(name) {
      const entry = entries.get(name.toLowerCase());
      if (!entry) throw damaged('XLSX', `no ${excerpt(name)}`);
      return { size: entry.uncompressedSize, stream: () => inflate(entry) };
    },
  };
}
