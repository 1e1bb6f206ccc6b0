import { readExif, type Exif } from './exif.js';
import { TAG, type Directory, type Tiff } from './tiff-structure.js';

/** No value that is captured is longer. */
const LONGEST_VALUE = 1024;

interface Field {
  readonly tag: number;
  readonly type: number;
  readonly count: number;
  readonly value: Buffer;
}

/** A directory, with the structure that it lies in. */
export interface Located {
  readonly tiff: Tiff;
  readonly directory: Directory | undefined;
}

/** The Exif of a TIFF's first image. */
export async function readTiffExif(tiff: Tiff, first: Directory): Promise<Exif> {
  const pointedTo = async (tag: number): Promise<Located> => ({
    tiff,
    directory: await tiff.directory(await tiff.number(first, tag)),
  });
  return readDirectories({ tiff, directory: first }, await pointedTo(TAG.exif), await pointedTo(TAG.gps));
}

/** exifreader wants a whole file in memory, so it is given a small TIFF of these directories alone. */
export async function readDirectories(main: Located, exif?: Located, gps?: Located): Promise<Exif> {
  const unsigned = (value: number, size: number): Buffer => main.tiff.encode(value, size);
  const parts: Buffer[] = [];
  let end = 8;
  const append = (bytes: Buffer): Buffer => {
    parts.push(bytes);
    end += bytes.length;
    return unsigned(end - bytes.length, 4);
  };
  const appendDirectory = (fields: Field[]): Buffer => {
    const entries = fields.flatMap(({ tag, type, count, value }) => [
      unsigned(tag, 2),
      unsigned(type, 2),
      unsigned(count, 4),
      value.length > 4 ? append(value) : Buffer.concat([value], 4),
    ]);
    return append(Buffer.concat([unsigned(fields.length, 2), ...entries, unsigned(0, 4)]));
  };
  const pointer = (tag: number, fields: Field[]): Field => ({
    tag,
    type: 4,
    count: 1,
    value: appendDirectory(fields),
  });
  const first = appendDirectory([
    ...(await smallFields(main)),
    pointer(TAG.exif, await smallFields(exif)),
    pointer(TAG.gps, await smallFields(gps)),
  ]);
  return readExif(
    Buffer.concat([Buffer.from(main.tiff.littleEndian ? 'II' : 'MM'), unsigned(42, 2), first, ...parts]),
  );
}

/** The offsets of further directories would mean nothing in the copy. */
const POINTERS = new Set<number>([TAG.exif, TAG.gps, TAG.subDirectories, 40965]);

async function smallFields(located: Located | undefined): Promise<Field[]> {
  if (!located?.directory) return [];
  const fields: Field[] = [];
  for (const [tag, { type, count, offset, length }] of located.directory.entries) {
    if (length > LONGEST_VALUE || POINTERS.has(tag)) continue;
    const value = await located.tiff.source.read(offset, length);
    // A copy, so that the window that the bytes were read through can be freed.
    if (value.length === length) fields.push({ tag, type, count, value: Buffer.from(value) });
  }
  return fields;
}
