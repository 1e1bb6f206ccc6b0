import type { Properties } from '../examination.js';
import { positive } from '../notation.js';
import { colorMode, subsampling } from './colour.js';
import { TAG, type Directory, type Tiff } from './tiff-structure.js';

/** Strips past this many are left to the decoder. */
const MOST_STRIPS = 65_536;
const PHOTOMETRIC = { blackIsZero: 1, yCbCr: 6, colourFilterArray: 32803, linearRaw: 34892 } as const;

/** Size, samples, compression and its options, strips, tiles, palette and colour conversion. */
const DECODING_TAGS = [
  256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 284, 292, 293, 317, 320, 322, 323, 324, 325, 338, 339,
  347, 529, 530, 532,
];

const COMPRESSIONS: Readonly<Record<number, string>> = {
  1: 'Uncompressed',
  2: 'CCITT 1D',
  3: 'CCITT Group 3',
  4: 'CCITT Group 4',
  5: 'LZW',
  6: 'JPEG Compressed',
  7: 'JPEG Compressed',
  8: 'Deflate',
  32773: 'PackBits',
  32946: 'Deflate',
  34712: 'JPEG 2000',
};

/** One image of a TIFF file. */
export interface Page {
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  readonly bits: number;
  readonly compression: number;
  readonly photometric: number;
  readonly subsampling: readonly number[];
  readonly tiled: boolean;
  /** The positions of the entries that decoding needs, in the order of their tags. */
  readonly decodingEntries: readonly number[];
  /** Whether it is a preview of another. */
  readonly reduced: boolean;
  /** How long the file must be to hold its data. */
  readonly end: number;
  /** What a decoder must hold at once: the longest strip as stored, or a row of tiles. */
  readonly workingBytes: number;
}

export async function readPage(tiff: Tiff, directory: Directory): Promise<Page> {
  const value = async (tag: number, absent: number): Promise<number> =>
    (await tiff.number(directory, tag)) ?? absent;
  const tiled = directory.entries.has(TAG.tileOffsets);
  const [offsetsTag, lengthsTag] = tiled
    ? [TAG.tileOffsets, TAG.tileByteCounts]
    : [TAG.stripOffsets, TAG.stripByteCounts];
  const offsets = await tiff.numbers(directory, offsetsTag, MOST_STRIPS);
  const lengths = await tiff.numbers(directory, lengthsTag, MOST_STRIPS);
  const tables = [offsetsTag, lengthsTag].map(
    (tag) => directory.entries.get(tag) ?? { offset: 0, length: 0 },
  );
  const tablesEnd = Math.max(...tables.map(({ offset, length }) => offset + length));
  const [width, samples, bits] = [
    await value(TAG.width, 0),
    await value(TAG.samplesPerPixel, 1),
    await value(TAG.bitsPerSample, 1),
  ];
  const compression = await value(TAG.compression, 1);
  const rowBytes = Math.max(width, await value(TAG.tileWidth, 0)) * samples * Math.ceil(bits / 8);
  // libtiff reads an uncompressed strip in pieces.
  const longestStrip = compression === 1 ? 0 : lengths.reduce((most, length) => Math.max(most, length), 0);
  return {
    width,
    height: await value(TAG.height, 0),
    samples,
    bits,
    compression,
    photometric: await value(TAG.photometric, PHOTOMETRIC.blackIsZero),
    subsampling: await tiff.numbers(directory, TAG.subsampling, 2),
    tiled,
    decodingEntries: DECODING_TAGS.flatMap((tag) => directory.entries.get(tag)?.position ?? []),
    reduced: ((await value(TAG.subfileType, 0)) & 1) === 1,
    end: offsets.reduce((end, offset, index) => Math.max(end, offset + (lengths[index] ?? 0)), tablesEnd),
    workingBytes: Math.max(longestStrip, rowBytes * Math.max(128, await value(TAG.tileLength, 0))),
  };
}

export function isSensorData(page: Page): boolean {
  return page.photometric === PHOTOMETRIC.colourFilterArray || page.photometric === PHOTOMETRIC.linearRaw;
}

export function pageProperties(page: Page): Properties {
  // TIFF 6.0, section 21: 2 by 2 unless stated.
  const [across = 2, down = 2] = page.subsampling;
  return {
    width: positive(page.width),
    height: positive(page.height),
    samplesPerPixel: positive(page.samples),
    bitsPerSample: positive(page.bits),
    compression: COMPRESSIONS[page.compression],
    subsampling: page.photometric === PHOTOMETRIC.yCbCr ? subsampling(across, down) : undefined,
    colorMode: colorMode(page.photometric > PHOTOMETRIC.blackIsZero, page.bits),
  };
}
