import type { ByteSource } from '../../common/bytes.js';
import { BROKEN_HEADER, cutOff, damaged, STRUCTURE_ONLY, type Examination } from '../examination.js';
import { fileFormat } from '../formats.js';
import { profileColorSpace } from './colour.js';
import { rawTiffFormat } from './raw.js';
import { MOST_PAGES, tiffCondition } from './tiff-condition.js';
import { readTiffExif } from './tiff-exif.js';
import { isSensorData, pageProperties, readPage, type Page } from './tiff-page.js';
import { TAG, Tiff, type Directory } from './tiff-structure.js';

const ICC_BYTES = 64 * 1024;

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
      colorSpace: properties.colorSpace ?? profile,
      ...(picture && pageProperties(picture)),
    },
    ...(fault || !complete
      ? { condition: fault ?? MISSING_PAGE }
      : await tiffCondition(tiff, pages, scratch)),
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
