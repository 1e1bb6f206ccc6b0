import type { ByteSource } from '../../common/bytes.js';
import type { FileFormat } from '../../profiles/record.js';
import type { Examination, Properties } from '../examination.js';
import { fileFormat } from '../formats.js';
import { positive } from '../notation.js';
import { colorMode, profileColorSpace, subsampling } from './colour.js';
import { readExif, resolution } from './exif.js';
import { jpegCondition } from './jpeg-condition.js';
import { readJpegHeader, type JpegHeader } from './jpeg-header.js';

const JFIF_PUIDS = new Map([
  ['1.00', 'fmt/42'],
  ['1.01', 'fmt/43'],
  ['1.02', 'fmt/44'],
]);

const EXIF_PUIDS = new Map([
  ['2.0', 'x-fmt/398'],
  ['2.1', 'x-fmt/390'],
  ['2.2', 'x-fmt/391'],
  ['2.21', 'fmt/645'],
  ['2.3', 'fmt/1507'],
  ['2.31', 'fmt/1507'],
  ['2.32', 'fmt/1507'],
]);

export async function examineJpeg(source: ByteSource, scratch: string): Promise<Examination> {
  const header = await readJpegHeader(source);
  const exif = await readExif(header.exif);
  return {
    format: jpegFormat(header, exif.version),
    properties: {
      ...jfifResolution(header.jfif),
      ...exif.properties,
      colorSpace: exif.properties.colorSpace ?? profileColorSpace(header.icc),
      ...frameProperties(header),
    },
    ...(await jpegCondition(source, header, scratch)),
  };
}

/** PRONOM goes by the segment that opens the file, and JFIF's does where there is one. */
function jpegFormat({ jfif }: JpegHeader, exifVersion = ''): FileFormat {
  if (jfif) {
    const version = `${jfif.readUInt8(5)}.${String(jfif.readUInt8(6)).padStart(2, '0')}`;
    return fileFormat('jpeg', { version: `JFIF ${version}`, puid: JFIF_PUIDS.get(version) });
  }
  if (!/^0\d{3}$/u.test(exifVersion)) return fileFormat('jpeg', { puid: 'fmt/41' });
  const version = exifVersion.replace(/^0(\d)(\d)(?:0|(\d))$/u, '$1.$2$3');
  return fileFormat('jpeg', { version: `Exif ${version}`, puid: EXIF_PUIDS.get(version) });
}

function jfifResolution(jfif: Buffer | undefined): Properties {
  // Unit 0 states only the shape of a pixel.
  const unit = jfif?.[7];
  if (!jfif || (unit !== 1 && unit !== 2)) return {};
  return resolution(jfif.readUInt16BE(8), jfif.readUInt16BE(10), unit === 1 ? 1 : 2.54);
}

/** From the frame itself: editors often leave Exif's dimensions as they were. */
function frameProperties({ frame, adobeTransform }: JpegHeader): Properties {
  if (!frame) return {};
  const [luma, chroma] = frame.components;
  const isRgb = adobeTransform === 0 || luma?.id === 'R'.charCodeAt(0);
  const isYCbCr = frame.components.length === 3 && !isRgb && luma && chroma;
  return {
    width: positive(frame.width),
    height: positive(frame.height),
    samplesPerPixel: String(frame.components.length),
    bitsPerSample: positive(frame.precision),
    subsampling: isYCbCr ? subsampling(luma.across / chroma.across, luma.down / chroma.down) : undefined,
    colorMode: colorMode(frame.components.length > 1, frame.precision),
    // The wording of DA/T 54's worked examples.
    compression: 'JPEG Compressed',
  };
}
