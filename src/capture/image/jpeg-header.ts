import type { ByteSource } from '../../common/bytes.js';
import { hasSignature } from '../reading.js';

// Markers, from ITU-T T.81 table B.1.
export const MARKER = { dht: 0xc4, soi: 0xd8, eoi: 0xd9, sos: 0xda, dri: 0xdd, comment: 0xfe } as const;
const APPLICATION = { jfif: 0xe0, exif: 0xe1, icc: 0xe2, adobe: 0xee } as const;

/** More than any real header has, so that a hostile one takes bounded time and memory. */
const MOST = { steps: 20_000, tables: 64 } as const;

export interface Frame {
  /** The frame marker's low four bits: 0 and 1 are sequential, 2 is progressive, the rest are rare. */
  readonly process: number;
  readonly precision: number;
  readonly width: number;
  readonly height: number;
  readonly components: readonly { readonly id: number; readonly across: number; readonly down: number }[];
}

export interface Segment {
  readonly marker: number;
  readonly body: Buffer;
}

/** What a JPEG holds before its first scan's data. */
export interface JpegHeader {
  frame?: Frame;
  jfif?: Buffer;
  exif?: Buffer;
  /** The first part of the ICC profile. */
  icc?: Buffer;
  adobeTransform?: number;
  /** The segments that decoding needs, in order; the last is the scan's header. */
  readonly tables: Segment[];
  /** Where the scan's data starts. Undefined if the header breaks off before it. */
  dataStart?: number;
}

/** Reads as decoders do, passing over stray bytes between segments. */
export async function readJpegHeader(source: ByteSource): Promise<JpegHeader> {
  const header: JpegHeader = { tables: [] };
  let offset = 2;
  for (let step = 0; step < MOST.steps && header.tables.length < MOST.tables; step++) {
    const start = await source.read(offset, 256);
    const marker = start[1] ?? 0;
    if (start.length < 4 || (start[0] === 0xff && marker === MARKER.eoi)) break;
    if (start[0] !== 0xff || marker === 0xff || marker <= 1 || (marker >= 0xd0 && marker <= MARKER.soi)) {
      const next = start.indexOf(0xff, 1);
      offset += next < 0 ? start.length : next;
      continue;
    }
    const length = Math.max(0, start.readUInt16BE(2) - 2);
    const body = await source.read(offset + 4, length);
    if (body.length < length) break;
    offset += 4 + length;
    note(header, { marker, body });
    if (marker === MARKER.sos) return { ...header, dataStart: offset };
  }
  return header;
}

function note(header: JpegHeader, segment: Segment): void {
  const { marker, body } = segment;
  if (marker === APPLICATION.jfif && hasSignature(body, 'JFIF\0') && body.length >= 12) header.jfif ??= body;
  if (marker === APPLICATION.exif && hasSignature(body, 'Exif\0')) header.exif ??= body.subarray(6);
  if (marker === APPLICATION.icc && hasSignature(body, 'ICC_PROFILE\0')) header.icc ??= body.subarray(14);
  if (marker === APPLICATION.adobe && hasSignature(body, 'Adobe')) header.adobeTransform = body[11];
  if (marker === MARKER.comment || marker >> 4 === 0xe) return;
  header.tables.push(segment);
  if (isFrame(marker)) header.frame ??= frameOf(segment);
}

function isFrame(marker: number): boolean {
  return marker >> 4 === 0xc && ![MARKER.dht, 0xc8, 0xcc].includes(marker);
}

function frameOf({ marker, body }: Segment): Frame | undefined {
  const count = body[5] ?? 0;
  if (count === 0 || body.length < 6 + 3 * count) return undefined;
  return {
    process: marker & 0xf,
    precision: body.readUInt8(0),
    height: body.readUInt16BE(1),
    width: body.readUInt16BE(3),
    components: Array.from({ length: count }, (_, index) => {
      const sampling = body.readUInt8(7 + 3 * index);
      return { id: body.readUInt8(6 + 3 * index), across: sampling >> 4, down: sampling & 0xf };
    }),
  };
}

/** The header again with only what decoding needs, and so without the quirks that make libjpeg warn. */
export function plainHeader(header: JpegHeader, height = header.frame?.height ?? 0): Buffer {
  const segments = header.tables.map(({ marker, body }) => {
    const segment = Buffer.concat([Buffer.of(0xff, marker, 0, 0), body]);
    segment.writeUInt16BE(body.length + 2, 2);
    if (isFrame(marker) && body.length >= 3) segment.writeUInt16BE(height, 5);
    return segment;
  });
  return Buffer.concat([Buffer.of(0xff, MARKER.soi), ...segments]);
}
