import type { ByteSource } from '../../common/bytes.js';
import type { FileFormat } from '../../profiles/record.js';
import { BROKEN_HEADER, cutOff, damaged, type Condition } from '../examination.js';
import { fileFormat } from '../formats.js';
import { hasSignature } from '../reading.js';
import { boxFault } from './boxes.js';

/** What a recording's container shows, before its streams are read. */
export interface Container {
  readonly format: FileFormat;
  readonly fault?: Condition;
}

/** What a writer that cannot seek back leaves for a length. */
const UNKNOWN_LENGTHS = [0, 0x7fffffff, 0xffffffff];
const MOST_CHUNKS = 4096;

export async function isoContainer(source: ByteSource, head: Buffer): Promise<Container> {
  const brand = hasSignature(head, 'ftyp', 4) ? head.toString('latin1', 8, 12) : 'qt  ';
  const fault = await boxFault(source, ['moov', 'mdat']);
  if (brand === 'qt  ') return { format: fileFormat('mov', { puid: 'x-fmt/384' }), fault };
  if (brand.startsWith('3g')) return { format: fileFormat('3gp'), fault };
  const mediaType = brand === 'M4A ' ? 'audio/mp4' : undefined;
  return { format: fileFormat('mp4', { mediaType, puid: 'fmt/199' }), fault };
}

export async function aviContainer(source: ByteSource): Promise<Container> {
  const format = fileFormat('avi', { puid: 'fmt/5' });
  // An OpenDML file goes on in further RIFF chunks.
  for (let offset = 0, count = 0; count < MOST_CHUNKS; count++) {
    const header = await source.read(offset, 8);
    if (header.length < 8 || !hasSignature(header, 'RIFF')) break;
    const length = header.readUInt32LE(4);
    if (UNKNOWN_LENGTHS.includes(length)) break;
    // Some cameras count the chunk's own header in its length.
    if (offset + length > source.size) return { format, fault: cutOff(source.size, offset + 8 + length) };
    offset += 8 + length + (length % 2);
  }
  return { format };
}

/** Goes by the length of the sound itself, since writers often get the length of the whole wrong. */
export async function wavContainer(source: ByteSource, head: Buffer): Promise<Container> {
  const long = hasSignature(head, 'ds64', 12) && head.length >= 36;
  let format = fileFormat('wav', long ? { version: 'RF64', puid: 'fmt/712' } : { puid: 'fmt/6' });
  for (let offset = 12, count = 0; offset + 8 <= source.size && count < MOST_CHUNKS; count++) {
    const header = await source.read(offset, 10);
    const length = header.readUInt32LE(4);
    if (hasSignature(header, 'fmt ') && !long) format = fileFormat('wav', { puid: wavPuid(length, header) });
    if (hasSignature(header, 'data')) {
      const stated = UNKNOWN_LENGTHS.includes(length) ? 0 : length;
      const end = offset + 8 + (long ? Number(head.readBigUInt64LE(28)) : stated);
      return { format, fault: end > source.size ? cutOff(source.size, end) : undefined };
    }
    offset += 8 + length + (length % 2);
  }
  return { format, fault: BROKEN_HEADER };
}

/** PRONOM tells PCMWAVEFORMAT, WAVEFORMATEX and WAVEFORMATEXTENSIBLE apart. */
function wavPuid(formatLength: number, header: Buffer): string {
  if (hasSignature(header, '\xfe\xff', 8)) return 'fmt/143';
  if (formatLength > 16) return 'fmt/142';
  return hasSignature(header, '\x01\0', 8) ? 'fmt/141' : 'fmt/6';
}

/** The start of the key of a partition pack (SMPTE ST 377-1, 7.1). */
export const MXF_PARTITION = '\x06\x0e\x2b\x34\x02\x05\x01\x01\x0d\x01\x02\x01\x01';
const NO_FOOTER = damaged('文件不完整，缺少尾部分区', 'it is incomplete: its footer partition is missing');

export async function mxfContainer(source: ByteSource, head: Buffer): Promise<Container> {
  const lengthByte = head[16] ?? 0;
  const pack = head.subarray(17 + (lengthByte > 0x80 ? lengthByte - 0x80 : 0));
  if (pack.length < 80) return { format: fileFormat('mxf'), fault: BROKEN_HEADER };
  const isOp1a = pack[76] === 1 && pack[77] === 1;
  const format = fileFormat('mxf', isOp1a ? { version: 'OP1a', puid: 'fmt/200' } : {});
  // Zero where the writer did not come back to the header.
  const footer = Number(pack.readBigUInt64BE(24));
  if (footer + 16 > source.size) return { format, fault: cutOff(source.size, footer + 16) };
  return {
    format,
    fault: hasSignature(await source.read(footer, 16), MXF_PARTITION) ? undefined : NO_FOOTER,
  };
}

/** A program, elementary or transport stream. None states its length, so a cut does not show. */
export function mpegFormat(head: Buffer): FileFormat | undefined {
  if (hasSignature(head, '\0\0\x01\xba')) {
    const second = (head[4] ?? 0) >> 6 === 1;
    return fileFormat(
      'mpeg',
      second ? { version: '2 PS', puid: 'x-fmt/386' } : { version: '1 PS', puid: 'x-fmt/385' },
    );
  }
  if (hasSignature(head, '\0\0\x01\xb3')) {
    const second = head.subarray(0, 256).includes('\0\0\x01\xb5', 'latin1');
    return fileFormat(
      'mpeg',
      second ? { version: '2 ES', puid: 'fmt/640' } : { version: '1 ES', puid: 'fmt/649' },
    );
  }
  const inStep = (first: number, packet: number): boolean =>
    [0, 1, 2, 3, 4].every((index) => head[first + index * packet] === 0x47);
  if (inStep(0, 188))
    return fileFormat('mpeg', { version: '2 TS', mediaType: 'video/mp2t', puid: 'fmt/585' });
  if (inStep(4, 192))
    return fileFormat('mpeg', { version: 'M2TS', mediaType: 'video/mp2t', puid: 'fmt/1055' });
  return undefined;
}
