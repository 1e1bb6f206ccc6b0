import { sliceSource, type ByteSource } from '../../common/bytes.js';
import type { FileFormat } from '../../profiles/record.js';
import { boxFault } from '../av/boxes.js';
import { BROKEN_HEADER, cutOff, STRUCTURE_ONLY, type Examination } from '../examination.js';
import { fileFormat } from '../formats.js';
import { hasSignature } from '../reading.js';
import { readExif } from './exif.js';
import { readJpegHeader } from './jpeg-header.js';
import { readDirectories, type Located } from './tiff-exif.js';
import { Tiff } from './tiff-structure.js';

const DNG_PUIDS = new Map([
  ['1.0', 'fmt/436'],
  ['1.1', 'fmt/152'],
  ['1.2', 'fmt/437'],
  ['1.3', 'fmt/438'],
  ['1.4', 'fmt/730'],
  ['1.5', 'fmt/1841'],
  ['1.6', 'fmt/1842'],
  ['1.7', 'fmt/1943'],
]);

function raw(version: string, subtype: string, puid?: string): FileFormat {
  return fileFormat('raw', { version, mediaType: `image/x-${subtype}`, puid });
}

/**
 * The RAW format of a file with TIFF's structure, or undefined for a plain TIFF. The maker's name alone proves
 * nothing: a TIFF exported from a RAW file keeps it.
 */
export function rawTiffFormat(
  head: Buffer,
  { dngVersion, make = '', hasSensorData }: { dngVersion?: Buffer; make?: string; hasSensorData: boolean },
): FileFormat | undefined {
  if (dngVersion) {
    const version = dngVersion.subarray(0, 2).join('.');
    return raw(`DNG ${version}`, 'adobe-dng', DNG_PUIDS.get(version));
  }
  if (hasSignature(head, 'CR\x02', 8)) return raw('CR2', 'canon-cr2', 'fmt/592');
  if (hasSignature(head, 'IIU')) return raw('RW2', 'panasonic-rw2', 'fmt/662');
  if (hasSignature(head, 'IIR') || hasSignature(head, 'MMO')) return raw('ORF', 'olympus-orf', 'fmt/668');
  if (!hasSensorData) return undefined;
  if (/^nikon/iu.test(make)) return raw('NEF', 'nikon-nef', 'fmt/202');
  if (/^sony/iu.test(make)) return raw('ARW', 'sony-arw');
  return /^(?:pentax|ricoh)/iu.test(make) ? raw('PEF', 'pentax-pef') : fileFormat('raw');
}

export const CRW: Examination = { format: raw('CRW', 'canon-crw', 'fmt/593'), condition: STRUCTURE_ONLY };

/** Canon's CR3 keeps each Exif directory as a TIFF structure of its own, in a box near the start. */
export async function examineCr3(source: ByteSource): Promise<Examination> {
  const start = await source.read(0, 128 * 1024);
  const locate = async (box: string): Promise<Located | undefined> => {
    const at = start.indexOf(`${box}II*\0`) + 4;
    if (at < 4) return undefined;
    const tiff = new Tiff(sliceSource(source, at, source.size - at), start.subarray(at));
    return { tiff, directory: await tiff.directory(tiff.firstOffset) };
  };
  const main = await locate('CMT1');
  return {
    format: raw('CR3', 'canon-cr3', 'fmt/1595'),
    properties: main && (await readDirectories(main, await locate('CMT2'), await locate('CMT4'))).properties,
    condition: (await boxFault(source, ['moov', 'mdat'])) ?? STRUCTURE_ONLY,
  };
}

/** Fujifilm's RAF gives the place of a preview, which holds the Exif, and of the sensor's data. */
export async function examineRaf(source: ByteSource, head: Buffer): Promise<Examination> {
  const format = raw('RAF', 'fujifilm-raf', 'fmt/642');
  if (head.length < 108) return { format, condition: BROKEN_HEADER };
  const [preview, previewLength] = [head.readUInt32BE(84), head.readUInt32BE(88)];
  const end = Math.max(preview + previewLength, head.readUInt32BE(100) + head.readUInt32BE(104));
  if (end > source.size) return { format, condition: cutOff(source.size, end) };
  const { exif } = await readJpegHeader(sliceSource(source, preview, previewLength));
  return { format, properties: (await readExif(exif)).properties, condition: STRUCTURE_ONLY };
}
