import { rangeSource, type ByteSource } from '../../common/bytes.js';

const LARGEST_BLOCK = 2 * 1024 * 1024;
/** A read that starts this near the end of the last one counts as the next in a run. */
const NEAR = 4096;

/**
 * A source that turns a run of small reads into a few large ones, as each may be a request to S3. The block
 * grows while the reads follow one another, so scattered reads fetch no more than they ask for.
 */
export function readingAhead(source: ByteSource): ByteSource {
  let block: { start: number; end: number; bytes: Promise<Buffer> } | undefined;

  const read = async (offset: number, length: number): Promise<Buffer> => {
    let held = block;
    if (!held || offset < held.start || offset + length > held.end) {
      const inRun = held && offset >= held.start && offset <= held.end + NEAR;
      const ahead = held && inRun ? Math.min(LARGEST_BLOCK, 4 * (held.end - held.start)) : 0;
      const size = Math.max(length, ahead);
      held = block = { start: offset, end: offset + size, bytes: source.read(offset, size) };
    }
    try {
      return (await held.bytes).subarray(offset - held.start, offset - held.start + length);
    } catch (error) {
      block = undefined;
      throw error;
    }
  };
  return { ...rangeSource(source.size, read), stream: (start, end) => source.stream(start, end) };
}
