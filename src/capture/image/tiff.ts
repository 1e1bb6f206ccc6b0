import type { ByteSource } from '../../common/bytes.js';
import {
  BROKEN_HEADER,
  cutOff,
  damaged,
  DECODED,
  NO_DECODER,
  STRUCTURE_ONLY,
  type Condition,
  type Examination,
} from '../examination.js';
import { fileFormat } from '../formats.js';
import { profileColorSpace } from './colour.js';
import { decodeReduced, MOST_PIXELS, TOO_LARGE, UNDECODABLE, withImageInput } from './decode.js';
import { rawTiffFormat } from './raw.js';
import { readTiffExif } from './tiff-exif.js';
import { isSensorData, pageProperties, readPage, type Page } from './tiff-page.js';
import { TAG, Tiff, type Directory } from './tiff-structure.js';

/** The decoder counts every page each time it opens one, so the work grows with the square of this. */
const MOST_PAGES = 1000;
const MOST_WORKING_BYTES = 192 * 1024 ** 2;
const ICC_BYTES = 64 * 1024;

/** What sharp's libtiff is built to read. */
const DECODABLE = {
  compressions: [1, 2, 3, 4, 5, 7, 8, 32773, 32946],
  photometrics: [0, 1, 2, 3, 5, 6, 8],
  bits: [1, 2, 4, 8, 16, 32],
};

const MISSING_PAGE = damaged('文件被截断，有页面缺失', 'it is cut off, and a page is missing');

/** TIFF, and the camera RAW formats that are built on it. */
export async function examineTiff(source: ByteSource, head: Buffer, scratch: string): Promise<Examination> {
  const tiff = new Tiff(source, head);
  const plain = fileFormat('tiff', tiff.big ? { version: 'BigTIFF', puid: 'fmt/1917' } : { puid: 'fmt/353' });
  const first = await tiff.directory(tiff.firstOffset);
  if (!first) {
    const needed = tiff.firstOffset + 14;
    return { format: plain, condition: needed > source.size ? cutOff(source.size, needed) : BROKEN_HEADER };
  }
  const { pages, complete } = await readPages(tiff, first);
  const images = [...pages, ...(await readSubImages(tiff, first))];
  const end = images.reduce((most, image) => Math.max(most, image.end), 0);
  const fault = end > source.size ? cutOff(source.size, end) : undefined;
  const { properties } = await readTiffExif(tiff, first);

  const sensor = images.find(isSensorData);
  const raw = rawTiffFormat(head, {
    dngVersion: await tiff.bytes(first, TAG.dngVersion, 4),
    make: properties.make,
    hasSensorData: sensor !== undefined,
  });
  if (raw) {
    // A RAW file's first image is a preview, whose size is not the picture's.
    const frame = sensor && pageProperties(sensor);
    return { format: raw, properties: { ...properties, ...frame }, condition: fault ?? STRUCTURE_ONLY };
  }
  const picture = pages.find((page) => !page.reduced) ?? pages[0];
  const profile = profileColorSpace(await tiff.bytes(first, TAG.icc, ICC_BYTES));
  return {
    format: plain,
    properties: {
      ...properties,
      colorSpace: profile ?? properties.colorSpace,
      ...(picture && pageProperties(picture)),
    },
    condition: fault ?? (complete ? await decodePages(source, pages, scratch) : MISSING_PAGE),
  };
}

/** Stops one page past the limit, or where the chain comes round to a page again. */
async function readPages(tiff: Tiff, first: Directory): Promise<{ pages: Page[]; complete: boolean }> {
  const pages: Page[] = [];
  const seen = new Set([0, tiff.firstOffset]);
  for (
    let directory: Directory | undefined = first;
    directory;
    directory = await tiff.directory(directory.next)
  ) {
    pages.push(await readPage(tiff, directory));
    if (seen.has(directory.next) || pages.length > MOST_PAGES) return { pages, complete: true };
    seen.add(directory.next);
  }
  return { pages, complete: false };
}

async function readSubImages(tiff: Tiff, first: Directory): Promise<Page[]> {
  const images: Page[] = [];
  for (const offset of await tiff.numbers(first, TAG.subDirectories, 16)) {
    const directory = await tiff.directory(offset);
    if (directory) images.push(await readPage(tiff, directory));
  }
  return images;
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

async function decodePages(source: ByteSource, pages: Page[], scratch: string): Promise<Condition> {
  const obstacles = pages.map(obstacle);
  if (pages.length > MOST_PAGES) return TOO_LARGE;
  if (obstacles.includes(BROKEN_HEADER)) return BROKEN_HEADER;
  const skipped = obstacles.find((condition) => condition !== undefined);
  if (skipped && !obstacles.includes(undefined)) return skipped;
  return withImageInput(source, scratch, async (input) => {
    for (const [page, { width, height }] of pages.entries()) {
      if (obstacles[page]) continue;
      if (await decodeReduced(input, { width, height, page, failOn: 'error', kernel: 'linear' })) continue;
      return pages.length === 1
        ? UNDECODABLE
        : damaged(`第 ${page + 1} 页无法完整解码`, `page ${page + 1} does not decode to the end`);
    }
    return skipped ?? DECODED;
  });
}
