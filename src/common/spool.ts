import { createReadStream } from 'node:fs';
import { appendFile } from 'node:fs/promises';

/** A list too long for memory, kept in a file as one JSON value to a line. */
export interface Spool<T> {
  readonly file: string;
  add(item: T): Promise<void>;
  /** Writes out what is still in memory. */
  flush(): Promise<void>;
  read(): AsyncIterable<T>;
}

const BUFFERED_CHARACTERS = 256 * 1024;
const NEWLINE = 0x0a;

/** The values of a JSON Lines file that the gateway wrote. Only a line feed ends a line. */
export async function* readJsonLines<T>(chunks: AsyncIterable<Buffer>): AsyncGenerator<T> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
      yield JSON.parse(rest.toString('utf8', 0, end)) as T;
      rest = rest.subarray(end + 1);
    }
  }
}

export function createSpool<T>(file: string): Spool<T> {
  let buffered = '';
  const flush = (): Promise<void> => {
    const lines = buffered;
    buffered = '';
    return appendFile(file, lines);
  };
  return {
    file,
    flush,
    async add(item) {
      buffered += `${JSON.stringify(item)}\n`;
      if (buffered.length >= BUFFERED_CHARACTERS) await flush();
    },
    async *read() {
      await flush();
      yield* readJsonLines<T>(createReadStream(file, { highWaterMark: BUFFERED_CHARACTERS }));
    },
  };
}
