import { sliceSource, type ByteSource } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import { BROKEN_HEADER, damaged, DECODED, NO_DECODER, type Condition, type Verdict } from '../examination.js';
import { joined } from '../reading.js';
import { decodeReduced, MOST_PIXELS, TOO_LARGE, withImageInput } from './decode.js';
import type { Page } from './tiff-page.js';
import type { Tiff } from './tiff-structure.js';

/** The decoder counts every page each time it opens one, so the work grows with the square of this. */
export const MOST_PAGES = 1000;
/** Pages can share their data, so a small file could otherwise take hours. */
const MOST_PIXELS_IN_ALL = 10_000_000_000;
const MOST_WORKING_BYTES = 192 * 1024 ** 2;

/** What sharp's libtiff is built to read. */
const DECODABLE = {
  compressions: [1, 2, 3, 4, 5, 7, 8, 32773, 32946],
  photometrics: [0, 1, 2, 3, 5, 6, 8],
  bits: [1, 2, 4, 8, 16, 32],
};

/** Decodes every page that can be decoded. */
export async function tiffCondition(tiff: Tiff, pages: readonly Page[], scratch: string): Promise<Verdict> {
  const pixels = pages.reduce((total, { width, height }) => total + width * height, 0);
  if (pages.length > MOST_PAGES || pixels > MOST_PIXELS_IN_ALL) return { condition: TOO_LARGE };
  const obstacles = pages.map(obstacle);
  if (obstacles.includes(BROKEN_HEADER)) return { condition: BROKEN_HEADER };
  const condition = obstacles.find((found) => found !== undefined) ?? DECODED;
  const decodable = [...pages.entries()].filter(([index]) => !obstacles[index]);
  if (decodable.length === 0) return { condition };

  const doubtful = await withImageInput(tiff.source, scratch, async (input) => {
    for (const [position, [page, { width, height }]] of decodable.entries()) {
      const samples = await decodeReduced(input, {
        width,
        height,
        page,
        failOn: 'warning',
        kernel: 'linear',
      });
      if (!samples) return decodable.slice(position);
    }
    return [];
  });
  if (doubtful.length === 0) return { condition };

  // libtiff objects to an orientation of 0 or an unterminated name as it does to broken data.
  return withImageInput(await withoutDescription(tiff, pages), scratch, async (input) => {
    let irregularity;
    for (const [page, { width, height, tiled }] of doubtful) {
      const decodes = (failOn: 'warning' | 'error'): Promise<unknown> =>
        decodeReduced(input, { width, height, page, failOn, kernel: 'linear' });
      if (await decodes('warning')) continue;
      const number = page + 1;
      // libvips counts a broken tile as no more than a warning.
      if (tiled || !(await decodes('error'))) {
        return {
          condition: damaged(`第 ${number} 页无法完整解码`, `page ${number} does not decode to the end`),
        };
      }
      irregularity ??= text(`第 ${number} 页解码时有异常`, `page ${number} decodes only with warnings`);
    }
    return { condition, irregularity };
  });
}

/** Why a page will not be decoded. */
function obstacle(page: Page): Condition | undefined {
  if (page.width === 0 || page.height === 0 || page.end === 0) return BROKEN_HEADER;
  if (page.workingBytes > MOST_WORKING_BYTES) return TOO_LARGE;
  if (page.width * page.height > MOST_PIXELS.streamed) return TOO_LARGE;
  const decodable =
    DECODABLE.compressions.includes(page.compression) &&
    DECODABLE.photometrics.includes(page.photometric) &&
    DECODABLE.bits.includes(page.bits);
  return decodable ? undefined : NO_DECODER;
}

/** The file with new directories after its end, which hold only what decoding needs. */
async function withoutDescription(tiff: Tiff, pages: readonly Page[]): Promise<ByteSource> {
  const { source } = tiff;
  const [countSize, word] = tiff.big ? [8, 8] : [2, 4];
  const entrySize = 4 + 2 * word;
  const directories: Buffer[] = [];
  let next = source.size;
  for (const [index, { decodingEntries }] of pages.entries()) {
    const parts = [tiff.encode(decodingEntries.length, countSize)];
    for (const position of decodingEntries) parts.push(await source.read(position, entrySize));
    next += countSize + decodingEntries.length * entrySize + word;
    directories.push(Buffer.concat([...parts, tiff.encode(index + 1 < pages.length ? next : 0, word)]));
  }
  const body = sliceSource(source, 2 * word, source.size - 2 * word);
  return joined(await source.read(0, word), tiff.encode(source.size, word), body, Buffer.concat(directories));
}
