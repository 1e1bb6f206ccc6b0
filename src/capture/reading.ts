import { bufferSource, rangeSource, type ByteSource } from '../common/bytes.js';

const WINDOW = 128 * 1024;

export interface WindowedSource extends ByteSource {
  /** Throws the first error of the underlying source, which a library may have taken for damage. */
  throwIfFailed(): void;
}

/** Serves the many small reads of a format's parser from one window, and remembers a failure to read. */
export function windowed(source: ByteSource): WindowedSource {
  let window: { start: number; bytes: Buffer } = { start: 0, bytes: Buffer.alloc(0) };
  let failure: { error: unknown } | undefined;
  const fail = (error: unknown): never => {
    failure ??= { error };
    throw error;
  };
  const read = async (offset: number, length: number): Promise<Buffer> => {
    const wanted = Math.min(length, source.size - offset);
    if (wanted <= 0) return Buffer.alloc(0);
    if (wanted > WINDOW) return source.read(offset, wanted).catch(fail);
    if (offset < window.start || offset + wanted > window.start + window.bytes.length) {
      window = { start: offset, bytes: await source.read(offset, WINDOW).catch(fail) };
    }
    return window.bytes.subarray(offset - window.start, offset - window.start + wanted);
  };
  return {
    size: source.size,
    file: source.file,
    read,
    async *stream(start = 0, end = source.size) {
      try {
        if (end - start <= WINDOW) yield await read(start, end - start);
        else yield* source.stream(start, end);
      } catch (error) {
        fail(error);
      }
    },
    throwIfFailed() {
      if (failure) throw failure.error;
    },
  };
}

/** Several runs of bytes as one source. */
export function joined(...parts: (ByteSource | Buffer)[]): ByteSource {
  const sources = parts.map((part) => (Buffer.isBuffer(part) ? bufferSource(part) : part));
  const size = sources.reduce((total, source) => total + source.size, 0);
  return rangeSource(size, async (offset, length) => {
    const pieces: Buffer[] = [];
    let start = 0;
    for (const source of sources) {
      const from = Math.max(offset, start);
      pieces.push(await source.read(from - start, offset + length - from));
      start += source.size;
    }
    return Buffer.concat(pieces);
  });
}

/** Whether the bytes at `offset` are those of `signature`, one byte a character. */
export function hasSignature(bytes: Buffer, signature: string, offset = 0): boolean {
  return bytes.toString('latin1', offset, offset + signature.length) === signature;
}

export function readTail(source: ByteSource, length: number): Promise<Buffer> {
  return source.read(Math.max(0, source.size - length), length);
}

/** Loads something heavy on first use, and once. */
export function lazily<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => (loading ??= load());
}
