import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { example } from '../support/examples.js';
import { CAMERA_EXIF, noise } from '../support/media.js';
import { tool } from '../support/tools.js';

/** Valid records, in groups of 5,000 so that their running numbers keep four digits. */
export function rowsOf(profile: string, count: number) {
  return Array.from({ length: count }, (_, index) => {
    if (profile !== 'gd-photo') return example(profile, index + 1);
    const [组号, 张号] = [
      String(Math.floor(index / 5000) + 1).padStart(3, '0'),
      String((index % 5000) + 1).padStart(4, '0'),
    ];
    return example(profile, index + 1, { 组号, 张号, 档号: `X034-ZP-2024-${组号}-${张号}` });
  });
}

/** A folder with a CSV catalogue in it. */
export function catalogueFolder(folder: string, rows: object[]) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, '目录.csv'),
    [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => `${row.join(',')}\r\n`).join(''),
  );
  return folder;
}

/** JPEGs of 12 megapixels and about 3.6 MB: five pictures, each copy with a comment of its own. */
export async function photoFolder(folder: string, count: number) {
  const rows = rowsOf('gd-photo', count);
  catalogueFolder(folder, rows);
  const pictures = [];
  for (let seed = 1; seed <= 5; seed += 1) {
    const raw = { width: 1000, height: 750, channels: 3 } as const;
    pictures.push(
      await sharp(noise(1000 * 750 * 3, seed), { raw })
        .resize(4000, 3000)
        .withExif(CAMERA_EXIF)
        .jpeg({ quality: 73 })
        .toBuffer(),
    );
  }
  for (const [index, { 档号 }] of rows.entries()) {
    const picture = pictures[index % pictures.length];
    const afterExif = 4 + picture.readUInt16BE(4);
    const comment = Buffer.concat([Buffer.of(0xff, 0xfe, 0, 档号.length + 2), Buffer.from(档号)]);
    writeFileSync(
      join(folder, `${档号}.jpg`),
      Buffer.concat([picture.subarray(0, afterExif), comment, picture.subarray(afterExif)]),
    );
  }
  return { bytesEach: pictures[0].length };
}

function fill(file: string, bytes: number, block: Buffer) {
  for (let left = bytes; left > 0; left -= block.length) appendFileSync(file, block.subarray(0, left));
}

/** A real MP4, brought up to size by a box of random bytes. Gives its path. */
export function videoFolder(folder: string, bytes: number) {
  const [row] = rowsOf('gd-video', 1);
  const file = join(catalogueFolder(folder, [row]), `${row.档号}.mp4`);
  tool('ffmpeg', [
    '-v',
    'error',
    '-f',
    'lavfi',
    '-i',
    'testsrc=d=2:s=1280x720',
    '-f',
    'lavfi',
    '-i',
    'sine=d=2',
    '-pix_fmt',
    'yuv420p',
    file,
  ]);
  const header = Buffer.from('\0\0\0\x01free\0\0\0\0\0\0\0\0', 'latin1');
  header.writeBigUInt64BE(BigInt(bytes + header.length), 8);
  appendFileSync(file, header);
  fill(file, bytes, randomBytes(64 * 1024 ** 2));
  return file;
}

/** One document whose text has the given size. Gives its archival code. */
export function documentFolder(folder: string, bytes: number) {
  const [row] = rowsOf('dat46', 1);
  fill(
    join(catalogueFolder(folder, [row]), `${row.档号}.txt`),
    bytes,
    Buffer.from('A line of an example document.\n'.repeat(1 << 20)),
  );
  return row.档号;
}
