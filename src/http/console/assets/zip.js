// A zip without compression, as PKWARE's APPNOTE 4.3 lays it out. It has no Zip64 records, hence the limits.

export const ZIP_LIMITS = { bytes: 2 ** 32 - 1, files: 65_000 };

const VERSION = 20;
const UTF8_NAMES = 0x800;
/** 1980-01-01, the first day that a zip can name. */
const DOS_DATE = 0x21;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit += 1) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

export function crc32(bytes) {
  let crc = -1;
  for (let index = 0; index < bytes.length; index += 1)
    crc = CRC_TABLE[(crc ^ bytes[index]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const u16 = (value) => [value & 0xff, (value >>> 8) & 0xff];
const u32 = (value) => [...u16(value), ...u16(value >>> 16)];
const bytes = (...fields) => Uint8Array.from(fields.flat());

/** The parts of a Blob, for entries of `{ path, file, size, crc }`. */
export function zip(entries) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const { path, file, size, crc } of entries) {
    const name = [...new TextEncoder().encode(path)];
    const [method, time, extraLength] = [u16(0), u16(0), u16(0)];
    const shared = [
      u16(VERSION),
      u16(UTF8_NAMES),
      method,
      time,
      u16(DOS_DATE),
      u32(crc),
      u32(size),
      u32(size),
      u16(name.length),
      extraLength,
    ].flat();
    const local = bytes(u32(0x04034b50), shared, name);
    const commentDiskAndAttributes = Array(10).fill(0);
    directory.push(bytes(u32(0x02014b50), u16(VERSION), shared, commentDiskAndAttributes, u32(offset), name));
    parts.push(local, file);
    offset += local.length + size;
  }
  const length = directory.reduce((sum, header) => sum + header.length, 0);
  const count = u16(entries.length);
  return [
    ...parts,
    ...directory,
    bytes(u32(0x06054b50), u32(0), count, count, u32(length), u32(offset), u16(0)),
  ];
}
