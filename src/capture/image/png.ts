import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import type { ByteSource } from '../../common/bytes.js';
import type { FileFormat } from '../../profiles/record.js';
import {
  BROKEN_HEADER,
  cutOff,
  DECODED,
  type Condition,
  type Examination,
  type Properties,
} from '../examination.js';
import { fileFormat } from '../formats.js';
import { positive } from '../notation.js';
import { colorMode, profileColorSpace } from './colour.js';
import { decodeReduced, MOST_PIXELS, TOO_LARGE, UNDECODABLE, withImageInput } from './decode.js';
import { readExif, resolution } from './exif.js';

const KEPT_CHUNKS = new Set(['IHDR', 'pHYs', 'sRGB', 'iCCP', 'sPLT', 'iTXt', 'eXIf']);
const KEPT_BYTES = 1024 ** 2;
const SAMPLES_BY_COLOUR_TYPE: Readonly<Record<number, string>> = { 0: '1', 2: '3', 3: '1', 4: '2', 6: '4' };
const METRES_AN_INCH = 0.0254;

type Chunks = ReadonlyMap<string, Buffer>;

export async function examinePng(source: ByteSource, scratch: string): Promise<Examination> {
  const { chunks, fault } = await readChunks(source);
  const format = pngFormat(chunks);
  const header = chunks.get('IHDR');
  if (header?.length !== 13) return { format, condition: BROKEN_HEADER };
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const [bits, colourType] = [header.readUInt8(8), header.readUInt8(9)];
  const { properties } = await readExif(chunks.get('eXIf'));
  const mostPixels = header[12] === 0 ? MOST_PIXELS.streamed : MOST_PIXELS.whole;
  const decode = async (input: Buffer | string): Promise<Condition> =>
    (await decodeReduced(input, { width, height, failOn: 'error', kernel: 'linear' }))
      ? DECODED
      : UNDECODABLE;
  const tooLarge = width * height > mostPixels || Math.max(width, height) > MOST_PIXELS.side;
  return {
    format,
    properties: {
      ...properties,
      ...physicalResolution(chunks.get('pHYs')),
      colorSpace: properties.colorSpace ?? (await declaredColorSpace(chunks)),
      width: positive(width),
      height: positive(height),
      samplesPerPixel: SAMPLES_BY_COLOUR_TYPE[colourType],
      bitsPerSample: positive(bits),
      colorMode: colorMode((colourType & 2) !== 0, bits),
      compression: 'Deflate',
    },
    condition: fault ?? (tooLarge ? TOO_LARGE : await withImageInput(source, scratch, decode)),
  };
}

async function readChunks(source: ByteSource): Promise<{ chunks: Chunks; fault?: Condition }> {
  const chunks = new Map<string, Buffer>();
  for (let offset = 8; ;) {
    const header = await source.read(offset, 8);
    const length = header.length === 8 ? header.readUInt32BE(0) : 0;
    const type = header.toString('latin1', 4);
    if (header.length === 8 && !/^[A-Za-z]{4}$/u.test(type)) return { chunks, fault: UNDECODABLE };
    const end = offset + 12 + length;
    if (end > source.size) return { chunks, fault: cutOff(source.size, end) };
    if (type === 'IEND') return { chunks };
    if (KEPT_CHUNKS.has(type) && !chunks.has(type)) {
      chunks.set(type, await source.read(offset + 8, Math.min(length, KEPT_BYTES)));
    }
    offset = end;
  }
}

/** A PNG states no version. PRONOM goes by the chunks that each one brought in. */
function pngFormat(chunks: Chunks): FileFormat {
  if (chunks.has('iTXt')) return fileFormat('png', { version: '1.2', puid: 'fmt/13' });
  const later = ['iCCP', 'sPLT', 'sRGB'].some((type) => chunks.has(type));
  return fileFormat('png', later ? { version: '1.1', puid: 'fmt/12' } : { version: '1.0', puid: 'fmt/11' });
}

function physicalResolution(chunk: Buffer | undefined): Properties {
  return chunk?.[8] === 1 ? resolution(chunk.readUInt32BE(0), chunk.readUInt32BE(4), METRES_AN_INCH) : {};
}

async function declaredColorSpace(chunks: Chunks): Promise<string | undefined> {
  const chunk = chunks.get('iCCP');
  if (!chunk) return chunks.has('sRGB') ? 'sRGB' : undefined;
  const compressed = chunk.subarray(chunk.indexOf(0) + 2);
  return promisify(inflate)(compressed, { maxOutputLength: KEPT_BYTES }).then(
    profileColorSpace,
    () => undefined,
  );
}
