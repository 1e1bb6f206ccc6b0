import { Readable } from 'node:stream';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { rangeSource, type ByteSource } from '../../common/bytes.js';
import { errorCode } from '../../common/errors.js';
import type { ZipEntry } from './directory.js';
import { DamagedEntry } from './errors.js';

export const STORED = 0;
export const DEFLATED = 8;
export const LOCAL_HEADER_BYTES = 30;

/** An entry up to this size is fetched in one read, header and all, and inflated in one call. */
const SMALL = 256 * 1024;

function damaged(zh: string, en: string): DamagedEntry {
  return new DamagedEntry(
    'file.damaged',
    `该文件在 zip 中已损坏：${zh}；请重新打包并上传`,
    `The file is damaged in the zip: ${en}; pack and send it again`,
  );
}

function inflatesPastSize(entry: ZipEntry): DamagedEntry {
  return new DamagedEntry(
    'file.inflates-past-size',
    `该文件解压后超过 zip 声明的 ${entry.size} 字节，已停止读取；请重新打包`,
    `The file inflates past the ${entry.size} bytes that the zip declares, and was not read further; pack it again`,
  );
}

/** Where the data starts, once the local header is seen to tell the same story as the central directory. */
function dataStart(entry: ZipEntry, header: Buffer): number {
  if (header.length < LOCAL_HEADER_BYTES || header.readUInt32LE(0) !== 0x04034b50)
    throw damaged('找不到它的文件头', 'its header is missing');
  const nameEnd = LOCAL_HEADER_BYTES + header.readUInt16LE(26);
  const name = header.toString('latin1', LOCAL_HEADER_BYTES, nameEnd);
  const sameName = name.replaceAll('\\', '/') === entry.rawName.replaceAll('\\', '/');
  const sameCoding = header.readUInt16LE(8) === entry.method && (header.readUInt16LE(6) & 1) === 0;
  if (!sameName || !sameCoding)
    throw new DamagedEntry(
      'package.header-mismatch',
      '该文件的文件头与 zip 目录所记的名称或压缩方式不同，不同的解压工具会得到不同结果；请重新打包',
      "The file's header and the zip's directory differ on its name or method, so tools would unpack it differently; pack it again",
    );
  const start = entry.offset + nameEnd + header.readUInt16LE(28);
  if (start + entry.compressedSize > entry.end) throw overlapping();
  return start;
}

export function overlapping(): DamagedEntry {
  return new DamagedEntry(
    'package.overlapping-entries',
    '该文件的数据与 zip 中的另一部分重叠；每个文件应有自己的数据，请重新打包',
    "The file's data overlaps another part of the zip; each file needs its own, so pack it again",
  );
}

async function locate(zip: ByteSource, entry: ZipEntry): Promise<number> {
  return dataStart(entry, await zip.read(entry.offset, LOCAL_HEADER_BYTES + entry.rawName.length + 1));
}

async function* inflate(compressed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const input = Readable.from(compressed, { objectMode: false });
  const output = createInflateRaw({ chunkSize: SMALL });
  input.on('error', (error) => output.destroy(error));
  try {
    yield* input.pipe(output) as AsyncIterable<Buffer>;
  } finally {
    input.destroy();
  }
}

async function unchecked(zip: ByteSource, entry: ZipEntry): Promise<AsyncIterable<Buffer> | Buffer[]> {
  if (entry.end - entry.offset > SMALL || entry.size > SMALL) {
    const start = await locate(zip, entry);
    const data = zip.stream(start, start + entry.compressedSize);
    return entry.method === STORED || entry.compressedSize === 0 ? data : inflate(data);
  }
  const whole = await zip.read(entry.offset, entry.end - entry.offset);
  const start = dataStart(entry, whole) - entry.offset;
  const data = whole.subarray(start, start + entry.compressedSize);
  if (entry.method === STORED || data.length === 0) return [data];
  return [inflateRawSync(data, { maxOutputLength: entry.size + 1, chunkSize: entry.size + 64 })];
}

/** An entry's bytes. Throws DamagedEntry on a wrong size or CRC, and never gives more than the declared size. */
export async function* streamEntry(zip: ByteSource, entry: ZipEntry): AsyncGenerator<Buffer> {
  let size = 0;
  let crc = 0;
  try {
    for await (const chunk of await unchecked(zip, entry)) {
      if (chunk.length === 0) continue;
      size += chunk.length;
      if (size > entry.size) throw inflatesPastSize(entry);
      crc = crc32(chunk, crc);
      yield chunk;
    }
  } catch (error) {
    const code = errorCode(error);
    if (code === 'ERR_BUFFER_TOO_LARGE') throw inflatesPastSize(entry);
    if (code === 'Z_DATA_ERROR' || code === 'Z_BUF_ERROR')
      throw damaged('压缩数据无法解压', 'its compressed data cannot be inflated');
    throw error;
  }
  if (size < entry.size)
    throw damaged(`应有 ${entry.size} 字节，实有 ${size} 字节`, `it has ${size} of its ${entry.size} bytes`);
  if (crc !== entry.crc32) throw damaged('CRC 校验不符', 'its CRC does not match');
}

/** A stored entry's bytes, for reading at any position. Nothing checks them: stream the entry first. */
export function storedSource(zip: ByteSource, entry: ZipEntry): ByteSource {
  let located: number | undefined;
  const start = async (): Promise<number> => (located ??= await locate(zip, entry));
  return {
    ...rangeSource(entry.size, async (offset, length) => zip.read((await start()) + offset, length)),
    async *stream(from = 0, to = entry.size) {
      const base = await start();
      if (from < Math.min(to, entry.size)) yield* zip.stream(base + from, base + Math.min(to, entry.size));
    },
  };
}
