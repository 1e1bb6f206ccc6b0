import type { Properties } from '../examination.js';
import { cleanText, decimal, isoMoment, positive, undeclaredText } from '../notation.js';
import { lazily } from '../reading.js';

type Tags = Readonly<Record<string, { readonly value?: unknown } | undefined>>;

const loadExifReader = lazily(async () => (await import('exifreader')).default);

/** Naming the tags spares the parsing of maker notes and thumbnails. */
const WANTED = `Make Model Software DateTime DateTimeOriginal DateTimeDigitized SensingMethod XResolution
  YResolution ResolutionUnit CompressedBitsPerPixel ColorSpace InteroperabilityIndex ExifVersion GPSVersionID
  GPSLatitudeRef GPSLatitude GPSLongitudeRef GPSLongitude GPSAltitudeRef GPSAltitude GPSImgDirectionRef
  GPSImgDirection`.split(/\s+/u);

/** By the value of SensingMethod, in the words of DA/T 54 M46. */
const SENSORS: Readonly<Record<number, string>> = {
  1: 'Not defined',
  2: 'One-chip color area sensor',
  3: 'Two-chip color area sensor',
  4: 'Three-chip color area sensor',
  5: 'Color sequential area sensor',
  7: 'Trilinear sensor',
  8: 'Color sequential linear sensor',
};

export interface Exif {
  /** As the tag gives it: `0220`. */
  readonly version?: string;
  readonly properties: Properties;
}

/** Reads the picture's own tags from a TIFF structure. The thumbnail's directory is left out. */
export async function readExif(tiff: Buffer | undefined): Promise<Exif> {
  if (!tiff) return { properties: {} };
  const reader = await loadExifReader();
  let tags: Tags;
  try {
    tags = { ...reader.load(tiff, { expanded: true, includeTags: { exif: WANTED } }).exif } as Tags;
  } catch {
    // A picture whose Exif cannot be read is still a good picture.
    return { properties: {} };
  }
  const version = tags.ExifVersion?.value;
  return {
    version: Array.isArray(version) ? Buffer.from(version.slice(0, 4)).toString('latin1') : undefined,
    properties: {
      created: isoMoment(textOf(tags, 'DateTimeOriginal')),
      digitized: isoMoment(textOf(tags, 'DateTimeDigitized')),
      modified: isoMoment(textOf(tags, 'DateTime')),
      make: textOf(tags, 'Make'),
      model: textOf(tags, 'Model'),
      software: textOf(tags, 'Software'),
      sensor: SENSORS[numberOf(tags.SensingMethod?.value)],
      compressedBitsPerPixel: positive(numberOf(tags.CompressedBitsPerPixel?.value)),
      colorSpace: colorSpaceOf(tags),
      ...resolutionOf(tags),
      ...positionOf(tags),
    },
  };
}

/** Resolution in dots an inch, from the number of dots in a unit of which an inch has `unitsPerInch`. */
export function resolution(x: number, y: number, unitsPerInch: number): Properties {
  // Whole dots a centimetre or a metre cannot state 300 dpi exactly.
  const places = unitsPerInch === 1 ? 2 : 0;
  const xResolution = positive(x * unitsPerInch, places);
  const yResolution = positive(y * unitsPerInch, places);
  if (!xResolution || !yResolution) return {};
  const both = xResolution === yResolution ? xResolution : `${xResolution}×${yResolution}`;
  return { xResolution, yResolution, scanResolution: `${both}dpi` };
}

function textOf(tags: Tags, name: string): string | undefined {
  const value = tags[name]?.value;
  const first: unknown = Array.isArray(value) ? value[0] : undefined;
  if (typeof first !== 'string') return undefined;
  // exifreader gives what is not UTF-8 as one character a byte.
  return cleanText(/[\u0100-\u{10ffff}]/u.test(first) ? first : undeclaredText(Buffer.from(first, 'latin1')));
}

/** A number or a rational; NaN for anything else. */
function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return Array.isArray(value) && value.length === 2 ? Number(value[0]) / Number(value[1]) : NaN;
}

function resolutionOf(tags: Tags): Properties {
  // Unit 1 states only a ratio. With no unit, TIFF and Exif mean inches.
  const unit = numberOf(tags.ResolutionUnit?.value ?? 2);
  if (unit !== 2 && unit !== 3) return {};
  const [x, y] = [numberOf(tags.XResolution?.value), numberOf(tags.YResolution?.value)];
  return resolution(x, y, unit === 2 ? 1 : 2.54);
}

function colorSpaceOf(tags: Tags): string | undefined {
  const space = numberOf(tags.ColorSpace?.value);
  if (space === 1) return 'sRGB';
  // DCF 2.0 marks Adobe RGB as uncalibrated with the index R03; some cameras write 2.
  return space === 2 || textOf(tags, 'InteroperabilityIndex') === 'R03' ? 'AdobeRGB' : undefined;
}

function degrees(value: unknown, most: number): number {
  if (!Array.isArray(value) || value.length !== 3) return NaN;
  const total = numberOf(value[0]) + numberOf(value[1]) / 60 + numberOf(value[2]) / 3600;
  return total >= 0 && total <= most ? total : NaN;
}

/** Cameras without a fix still write a version, references and zeros, so nothing is given without a position. */
function positionOf(tags: Tags): Properties {
  const latitude = degrees(tags.GPSLatitude?.value, 90);
  const longitude = degrees(tags.GPSLongitude?.value, 180);
  if (!(latitude + longitude > 0)) return {};
  const reference = (name: string, words: Record<string, string>): string | undefined =>
    words[textOf(tags, name)?.charAt(0).toUpperCase() ?? ''];
  const version = tags.GPSVersionID?.value;
  const altitude = decimal(numberOf(tags.GPSAltitude?.value));
  const bearing = numberOf(tags.GPSImgDirection?.value);
  const direction =
    bearing >= 0 && bearing <= 360 ? decimal((Math.round(bearing * 100) / 100) % 360) : undefined;
  return {
    gpsVersion: Array.isArray(version) && version.length === 4 ? cleanText(version.join('.')) : undefined,
    latitudeRef: reference('GPSLatitudeRef', { N: 'North', S: 'South' }),
    latitude: decimal(latitude, 6),
    longitudeRef: reference('GPSLongitudeRef', { E: 'East', W: 'West' }),
    longitude: decimal(longitude, 6),
    altitudeRef: altitude && (tags.GPSAltitudeRef?.value === 1 ? 'Under Sea Level' : 'Above Sea Level'),
    altitude,
    directionRef: direction && reference('GPSImgDirectionRef', { T: 'True North', M: 'Magnetic North' }),
    direction,
  };
}
