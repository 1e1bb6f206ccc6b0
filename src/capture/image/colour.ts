import { cleanText } from '../notation.js';
import { hasSignature } from '../reading.js';

/** The spellings of DA/T 54 M59, by what a profile's description holds. */
const LISTED_SPACES: readonly [RegExp, string][] = [
  [/^sRGB/iu, 'sRGB'],
  [/Adobe ?RGB/iu, 'AdobeRGB'],
  [/ProPhoto|ROMM/iu, 'ProPhoto RGB'],
];

/** The colour space that an ICC profile, or the start of one, names in its description (ICC.1, 9.2.41). */
export function profileColorSpace(profile: Buffer | undefined): string | undefined {
  if (!profile || profile.length < 132) return undefined;
  const tableEnd = Math.min(profile.length, 132 + 12 * profile.readUInt32BE(128));
  for (let entry = 132; entry + 12 <= tableEnd; entry += 12) {
    if (!hasSignature(profile, 'desc', entry)) continue;
    const name = cleanText(description(profile.subarray(profile.readUInt32BE(entry + 4))));
    return LISTED_SPACES.find(([pattern]) => pattern.test(name ?? ''))?.[1] ?? name;
  }
  return undefined;
}

function description(tag: Buffer): string | undefined {
  if (tag.length < 28) return undefined;
  if (hasSignature(tag, 'desc')) return tag.toString('latin1', 12, 12 + tag.readUInt32BE(8));
  if (!hasSignature(tag, 'mluc')) return undefined;
  const start = tag.readUInt32BE(24);
  return new TextDecoder('utf-16be').decode(tag.subarray(start, start + tag.readUInt32BE(20)));
}

/** DA/T 46 M55 (扫描色彩模式): black and white, greyscale or colour. */
export function colorMode(coloured: boolean, bitsPerSample: number): string {
  if (coloured) return '彩色';
  return bitsPerSample === 1 ? '黑白二值' : '灰度';
}

const SUBSAMPLINGS: Readonly<Record<string, string>> = {
  '1x1': '4:4:4',
  '2x1': '4:2:2',
  '2x2': '4:2:0',
  '4x1': '4:1:1',
  '4x2': '4:1:0',
  '1x2': '4:4:0',
};

/** DA/T 54 M60, from how many luminance samples there are to one of colour, across and down. */
export function subsampling(across: number, down: number): string | undefined {
  return SUBSAMPLINGS[`${across}x${down}`];
}
