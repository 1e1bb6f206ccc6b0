import type { ByteSource } from '../../common/bytes.js';
import type { FileFormat } from '../../profiles/record.js';
import { boxFault, topBoxes } from '../av/boxes.js';
import { BROKEN_HEADER, damaged, STRUCTURE_ONLY, type Examination, type Properties } from '../examination.js';
import { fileFormat } from '../formats.js';
import { positive } from '../notation.js';
import { hasSignature } from '../reading.js';
import { colorMode } from './colour.js';
import { resolution } from './exif.js';

/** The markers SOC and SIZ (ITU-T T.800, annex A). */
export const CODESTREAM = '\xff\x4f\xff\x51';
const SIZ_BYTES = 43;
const NO_END = damaged('文件被截断，图像数据没有结束标记', 'it is cut off: its image data has no end marker');

export async function examineJpeg2000(source: ByteSource, head: Buffer): Promise<Examination> {
  const bare = hasSignature(head, CODESTREAM);
  const format = formatOf(head, bare);
  const { start, end } = bare ? { start: 0, end: source.size } : await findCodestream(source);
  const fault = bare ? undefined : await boxFault(source, ['jp2c']);
  const size = await source.read(start, SIZ_BYTES);
  if (size.length < SIZ_BYTES || !hasSignature(size, CODESTREAM))
    return { format, condition: fault ?? BROKEN_HEADER };
  const [samples, bits] = [size.readUInt16BE(40), (size.readUInt8(42) & 0x7f) + 1];
  const ended = (await source.read(Math.max(start, end - 8), Math.min(8, end - start))).includes(
    '\xff\xd9',
    'latin1',
  );
  return {
    format,
    properties: {
      ...headerProperties(head.subarray(0, start)),
      width: positive(size.readUInt32BE(8) - size.readUInt32BE(16)),
      height: positive(size.readUInt32BE(12) - size.readUInt32BE(20)),
      samplesPerPixel: positive(samples),
      bitsPerSample: positive(bits),
      colorMode: colorMode(samples > 2, bits),
      compression: 'JPEG 2000',
    },
    condition: fault ?? (ended ? STRUCTURE_ONLY : NO_END),
  };
}

function formatOf(head: Buffer, bare: boolean): FileFormat {
  if (bare)
    return fileFormat('jpeg2000', { version: 'Codestream', mediaType: 'image/j2c', puid: 'fmt/1794' });
  if (hasSignature(head, 'jpx ', 20)) {
    return fileFormat('jpeg2000', { version: 'JPX', mediaType: 'image/jpx', puid: 'fmt/151' });
  }
  return fileFormat('jpeg2000', hasSignature(head, 'jp2 ', 20) ? { version: 'JP2', puid: 'x-fmt/392' } : {});
}

async function findCodestream(source: ByteSource): Promise<{ start: number; end: number }> {
  for await (const box of topBoxes(source)) if (box.type === 'jp2c') return box;
  return { start: source.size, end: source.size };
}

/** From the colour and resolution boxes (T.800, I.5.3.3 and I.5.3.7). */
function headerProperties(header: Buffer): Properties {
  const body = (type: string, length: number): Buffer | undefined => {
    const at = header.indexOf(type);
    return at < 0 || at + 4 + length > header.length ? undefined : header.subarray(at + 4);
  };
  const colour = body('colr', 7);
  const grid = body('resc', 10) ?? body('resd', 10);
  const perMetre = (box: Buffer, axis: number): number =>
    (box.readUInt16BE(4 * axis) / box.readUInt16BE(4 * axis + 2)) * 10 ** box.readInt8(8 + axis);
  return {
    colorSpace: colour?.[0] === 1 && colour.readUInt32BE(3) === 16 ? 'sRGB' : undefined,
    ...(grid && resolution(perMetre(grid, 1), perMetre(grid, 0), 0.0254)),
  };
}
