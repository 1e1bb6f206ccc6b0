import { open } from 'node:fs/promises';

/** Bytes of a known size that can be read from the start, any number of times. */
export interface Content {
  readonly size: number;
  stream(): AsyncIterable<Buffer>;
}

/** Bytes that can also be read at any position. Reads stop at the end of the source. */
export interface ByteSource extends Content {
  read(offset: number, length: number): Promise<Buffer>;
  /** From `start` up to, and not including, `end`. */
  stream(start?: number, end?: number): AsyncIterable<Buffer>;
  /** Set where the source is the whole of a local file, for libraries that want a path. */
  readonly file?: string;
}

export interface OpenSource extends ByteSource {
  close(): Promise<void>;
}

const CHUNK = 1024 * 1024;

/** A source over a function that reads a range. Streams read one chunk ahead of their consumer. */
export function rangeSource(
  size: number,
  readRange: (offset: number, length: number) => Promise<Buffer>,
): ByteSource {
  const read = (offset: number, length: number): Promise<Buffer> =>
    offset >= size || length <= 0
      ? Promise.resolve(Buffer.alloc(0))
      : readRange(offset, Math.min(length, size - offset));
  return {
    size,
    read,
    async *stream(start = 0, end = size) {
      const chunkAt = (offset: number): Promise<Buffer> => {
        const chunk = read(offset, Math.min(CHUNK, end - offset));
        chunk.catch(() => undefined); // Raised where it is awaited, unless the consumer has stopped.
        return chunk;
      };
      let offset = start;
      for (let chunk = await chunkAt(offset); chunk.length > 0;) {
        offset += chunk.length;
        const next = chunkAt(offset);
        yield chunk;
        chunk = await next;
      }
    },
  };
}

export function bufferSource(bytes: Buffer | string): ByteSource {
  const buffer = typeof bytes === 'string' ? Buffer.from(bytes) : bytes;
  return rangeSource(buffer.length, (offset, length) =>
    Promise.resolve(buffer.subarray(offset, offset + length)),
  );
}

export function sliceSource(source: ByteSource, start: number, size: number): ByteSource {
  return {
    ...rangeSource(size, (offset, length) => source.read(start + offset, length)),
    stream: (from = 0, to = size) => source.stream(start + from, start + Math.min(to, size)),
  };
}

export async function openFile(file: string): Promise<OpenSource> {
  const handle = await open(file, 'r');
  const stats = await handle.stat();
  if (stats.isDirectory()) {
    await handle.close();
    throw Object.assign(new Error(file), { code: 'EISDIR' });
  }
  const source = rangeSource(stats.size, async (offset, length) => {
    const buffer = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const { bytesRead } = await handle.read(buffer, filled, length - filled, offset + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return buffer.subarray(0, filled);
  });
  return { ...source, file, close: () => handle.close() };
}

/** Runs `use` on a source, and closes the source whatever happens. */
export async function withSource<T>(
  opening: Promise<OpenSource>,
  use: (source: OpenSource) => Promise<T>,
): Promise<T> {
  const source = await opening;
  try {
    return await use(source);
  } finally {
    await source.close();
  }
}

/** The whole content in memory. The caller has checked its size against a limit. */
export async function readAll(content: Content): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of content.stream()) chunks.push(chunk);
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}
