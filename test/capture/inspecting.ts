import { DEFAULT_ACCEPTED_FORMATS } from '../../src/capture/formats.js';
import { inspectFile } from '../../src/capture/inspect.js';
import { bufferSource, type ByteSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { fields } from '../support/media.js';
import { tempFolder } from '../support/tools.js';

export const scratch = tempFolder();

/** Inspects one content file. `codes` has a warning's code followed by a question mark. */
export async function inspect(path: string, file: Buffer | string | ByteSource, options = {}) {
  const findings = new Findings();
  const source = typeof file === 'string' || Buffer.isBuffer(file) ? bufferSource(file) : file;
  const settings = {
    path,
    role: 'content' as const,
    accepted: DEFAULT_ACCEPTED_FORMATS,
    scratch,
    ...options,
  };
  const facts = await inspectFile(source, settings, findings);
  const checks = Object.fromEntries(findings.checks().map((check) => [check.id, check]));
  const codes = findings.list.map(({ code, severity }) => (severity === 'error' ? code : `${code}?`));
  return { ...facts, findings: findings.list, codes, checks, decodes: checks['content-decodes'].outcome };
}

export const latin1 = (text: string) => Buffer.from(text, 'latin1');
export const cut = (bytes: Buffer, part = 0.6) => bytes.subarray(0, Math.floor(bytes.length * part));
export const insert = (bytes: Buffer, at: number, more: Buffer) =>
  Buffer.concat([bytes.subarray(0, at), more, bytes.subarray(at)]);
export const overwrite = (bytes: Buffer, at: number, more: Buffer) =>
  Buffer.concat([bytes.subarray(0, at), more, bytes.subarray(at + more.length)]);

/** A TIFF directory: text, bytes, whole numbers, rationals as pairs, or a directory that the tag points to. */
export type Tags = { [tag: number]: string | Buffer | number[] | number[][] | Tags };

/** A little-endian TIFF structure with `data` at offset 8, and one directory for each of `pages`. */
export function tiffOf(pages: Tags[], data = Buffer.alloc(0)) {
  let file = Buffer.concat([latin1('II*\0\0\0\0\0'), data]);
  const append = (bytes: Buffer) => {
    file = Buffer.concat([file, bytes]);
    return file.length - bytes.length;
  };
  const longs = (values: number[]) => fields(...values.map((value): [number, number] => [4, value]));
  const encode = (value): [type: number, count: number, bytes: Buffer] => {
    if (typeof value === 'string') return [2, value.length + 1, latin1(`${value}\0`)];
    if (Buffer.isBuffer(value)) return [1, value.length, value];
    if (!Array.isArray(value)) return [4, 1, longs([directory(value, 0)])];
    return [Array.isArray(value[0]) ? 5 : 4, value.length, longs(value.flat())];
  };
  const directory = (tags: Tags, next: number) => {
    const entries = Object.entries(tags).flatMap(([tag, value]) => {
      const [type, count, bytes] = encode(value);
      const slot = bytes.length > 4 ? longs([append(bytes)]) : Buffer.concat([bytes], 4);
      return [fields([2, Number(tag)], [2, type], [4, count]), slot];
    });
    return append(Buffer.concat([fields([2, entries.length / 2]), ...entries, longs([next])]));
  };
  const first = pages.reduceRight((next, tags) => directory(tags, next), 0);
  file.writeUInt32LE(first, 4);
  return file;
}

/** The tags of an uncompressed grey page of 8 by 8, whose 64 bytes lie at offset 8. */
export const GREY_PAGE = { 256: [8], 257: [8], 258: [8], 259: [1], 262: [1], 273: [8], 278: [8], 279: [64] };

export function withSegment(jpeg: Buffer, marker: number, body: Buffer) {
  const length = body.length + 2;
  return insert(jpeg, 2, Buffer.concat([Buffer.of(0xff, marker, length >> 8, length & 0xff), body]));
}

export const withExif = (jpeg: Buffer, ...directories: Tags[]) =>
  withSegment(jpeg, 0xe1, Buffer.concat([latin1('Exif\0\0'), tiffOf(directories)]));

export function box(type: string, body: Buffer | string = '') {
  return Buffer.concat([fields([4, 8 + body.length]).reverse(), latin1(type), Buffer.from(body)]);
}
