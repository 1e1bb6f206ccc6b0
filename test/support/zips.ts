import { createHash } from 'node:crypto';
import { crc32, deflateRawSync } from 'node:zlib';

/** One entry. Everything after `data` overrides what an honest writer would put in the headers. */
export interface ZipPart {
  /** A string is written as UTF-8 with the flag set; bytes are written as they are, without it. */
  name: string | Buffer;
  data?: string | Buffer;
  /** 0 stores (the default) and 8 deflates. Any other number is only claimed. */
  method?: number;
  flags?: number;
  /** The bytes to store, in place of the deflated or plain data. */
  stored?: Buffer;
  size?: number;
  crc?: number;
  /** A Unix mode, such as 0o120777 for a link. */
  mode?: number;
  /** Adds Info-ZIP's Unicode path field. */
  unicodeName?: string;
  /** Leaves the sizes and CRC to a data descriptor, as streaming writers do. */
  descriptor?: boolean;
  localName?: string;
  /** Writes no data, and points the directory at the entry with this index. */
  sharesWith?: number;
}

/** Little-endian numbers, each given as [bytes, value]. */
function numbers(...fields: [number, number][]) {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, width);
    }),
  );
}

const extraField = (id: number, data: Buffer) => Buffer.concat([numbers([2, id], [2, data.length]), data]);

/** A zip written without the product's code, as awkward or as hostile as its parts say. */
export function buildZip(parts: ZipPart[], { zip64 = false, comment = '', count = parts.length } = {}) {
  const body = [];
  const directory = [];
  const offsets = [];
  let position = 0;

  for (const part of parts) {
    const name = Buffer.from(part.name);
    const data = Buffer.from(part.data ?? '');
    const method = part.method ?? 0;
    const stored = part.stored ?? (method === 8 ? deflateRawSync(data) : data);
    const flags = (part.flags ?? (typeof part.name === 'string' ? 0x800 : 0)) | (part.descriptor ? 8 : 0);
    const [crc, size] = [part.crc ?? crc32(data), part.size ?? data.length];
    const sizes = numbers([4, crc], [4, stored.length], [4, size]);
    const start = numbers([2, 20], [2, flags], [2, method], [4, 0x5d810000]);
    const offset = part.sharesWith === undefined ? position : offsets[part.sharesWith];
    offsets.push(offset);

    if (part.sharesWith === undefined) {
      const localName = Buffer.from(part.localName ?? name);
      const local = Buffer.concat([
        numbers([4, 0x04034b50]),
        start,
        part.descriptor ? Buffer.alloc(12) : sizes,
        numbers([2, localName.length], [2, 0]),
        localName,
        stored,
        ...(part.descriptor ? [numbers([4, 0x08074b50]), sizes] : []),
      ]);
      body.push(local);
      position += local.length;
    }

    const extras = [];
    if (zip64) extras.push(extraField(1, numbers([8, size], [8, stored.length], [8, offset])));
    if (part.unicodeName)
      extras.push(
        extraField(0x7075, Buffer.concat([numbers([1, 1], [4, crc32(name)]), Buffer.from(part.unicodeName)])),
      );
    const extra = Buffer.concat(extras);
    directory.push(
      numbers([4, 0x02014b50], [2, part.mode ? 0x314 : 20]),
      start,
      zip64 ? numbers([4, crc], [4, 0xffffffff], [4, 0xffffffff]) : sizes,
      numbers([2, name.length], [2, extra.length], [6, 0]),
      numbers([4, (part.mode ?? 0) * 0x10000], [4, zip64 ? 0xffffffff : offset]),
      name,
      extra,
    );
  }

  const central = Buffer.concat(directory);
  const end64 = [
    numbers([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0]),
    numbers([8, count], [8, count], [8, central.length], [8, position]),
    numbers([4, 0x07064b50], [4, 0], [8, position + central.length], [4, 1]),
  ];
  const short = zip64 ? 0xffff : count & 0xffff;
  return Buffer.concat([
    ...body,
    central,
    ...(zip64 ? end64 : []),
    numbers([4, 0x06054b50], [4, 0], [2, short], [2, short], [4, central.length]),
    numbers([4, zip64 ? 0xffffffff : position], [2, Buffer.byteLength(comment)]),
    Buffer.from(comment),
  ]);
}

/** A `<file>` line for package.xml. */
export function fileLine(
  path: string,
  data: string | Buffer,
  { role = 'content', algorithm = 'sha256' } = {},
) {
  const digest = `${algorithm}:${createHash(algorithm).update(data).digest('hex')}`;
  const escaped = path.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;');
  return `<file path="${escaped}" role="${role}" size="${Buffer.byteLength(data)}" digest="${digest}"/>`;
}

/** An unsigned package.xml of a submission, around the given lines. */
export function submissionXml(lines: string[]) {
  return `<?xml version="1.0" encoding="UTF-8"?>
<package xmlns="urn:archive-gateway:package:1" kind="submission">
  <transfer>
    <id>T-1</id><agency>X034</agency><archive>444001</archive><title>示例移交</title>
    <created>2026-12-01T09:00:00+08:00</created><recordCount>1</recordCount>
  </transfer>
  ${lines.join('\n  ')}
</package>
`;
}
