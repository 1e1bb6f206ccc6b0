import type { MediaInfo, Track } from 'mediainfo.js';
import type { ByteSource } from '../../common/bytes.js';

/** In a file that it cannot make sense of, MediaInfo would read to the end, or seek in a circle. */
const MOST_BYTES = 512 * 1024 ** 2;

let instance: MediaInfo | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** A file's tracks; none where MediaInfo fails on it. The one instance serves calls in turn. */
export function readTracks(source: ByteSource, mostBytes = MOST_BYTES): Promise<readonly Track[]> {
  const turn = queue.then(() => analyse(source, mostBytes));
  queue = turn.catch(() => undefined);
  return turn;
}

async function analyse(source: ByteSource, mostBytes: number): Promise<readonly Track[]> {
  instance ??= await (await import('mediainfo.js')).default({ format: 'object' });
  let asked = 0;
  try {
    const result = await instance.analyzeData(source.size, (length, offset) => {
      asked += length;
      return source.read(offset, asked > mostBytes ? 0 : length);
    });
    return result.media?.track ?? [];
  } catch {
    // After a trap, the WebAssembly memory cannot be trusted with another file.
    instance = undefined;
    return [];
  }
}
