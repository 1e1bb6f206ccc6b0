import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import iconv from 'iconv-lite';
import type { Profile } from '../../profiles/profile.js';

interface Field {
  readonly id: string;
  readonly name: string;
  readonly type: 'C' | 'D';
  readonly length: number;
}

const DBASE_III = 0x03;
const CODE_PAGE_936 = 0x4d;
const LONGEST_FIELD = 254;

function fieldsOf(profile: Profile): Field[] {
  return profile.elements
    .filter(({ type }) => type !== 'container')
    .map(({ id, field, type, length = LONGEST_FIELD }) => {
      const bytes = profile.lengthUnit === 'bytes' ? length : length * 2;
      const name = field ?? id;
      return type === 'date'
        ? { id, name, type: 'D', length: 8 }
        : { id, name, type: 'C', length: Math.min(bytes, LONGEST_FIELD) };
    });
}

/** In GB18030, cut between characters where it is longer than `length` bytes. */
function fitted(value: string, length: number): Buffer {
  const bytes = iconv.encode(value.slice(0, length + 1).replaceAll('\0', ' '), 'gb18030');
  if (bytes.length <= length) return bytes;
  return iconv.encode(iconv.getDecoder('gb18030').write(bytes.subarray(0, length)), 'gb18030');
}

/** A date field holds a whole day or nothing. */
function dayOf(value: string): string {
  return /^(\d{4})-?(\d\d)-?(\d\d)(?:T|$)/.exec(value)?.slice(1).join('') ?? '';
}

function headerOf(fields: readonly Field[], recordBytes: number, count: number): Buffer {
  const header = Buffer.alloc(32 * (fields.length + 1) + 1);
  const today = new Date();
  header.set([DBASE_III, today.getFullYear() - 1900, today.getMonth() + 1, today.getDate()]);
  header.writeUInt32LE(count, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(recordBytes, 10);
  header.writeUInt8(CODE_PAGE_936, 29);
  fields.forEach(({ name, type, length }, index) => {
    const at = 32 * (index + 1);
    fitted(name, 10).copy(header, at);
    header.write(type, at + 11, 'latin1');
    header.writeUInt8(length, at + 16);
  });
  header.writeUInt8(0x0d, header.length - 1);
  return header;
}

/** A dBASE III table in GB18030, with the profile's fields in their order and lengths. Rows go by element id. */
export async function* writeDbf(
  profile: Profile,
  rows: AsyncIterable<ReadonlyMap<string, string>>,
): AsyncIterable<Buffer> {
  const fields = fieldsOf(profile);
  const recordBytes = fields.reduce((sum, { length }) => sum + length, 1);
  let count = 0;

  async function* records(): AsyncGenerator<Buffer> {
    for await (const row of rows) {
      const record = Buffer.alloc(recordBytes, ' ');
      let at = 1;
      for (const { id, type, length } of fields) {
        const value = row.get(id) ?? '';
        fitted(type === 'D' ? dayOf(value) : value, length).copy(record, at);
        at += length;
      }
      count += 1;
      yield record;
    }
  }

  // The header counts the records, so they wait in a private file until the last has come.
  const folder = await mkdtemp(join(tmpdir(), 'gateway-dbf-'));
  try {
    const spool = join(folder, 'records');
    await pipeline(records(), createWriteStream(spool));
    yield headerOf(fields, recordBytes, count);
    yield* createReadStream(spool) as AsyncIterable<Buffer>;
    yield Buffer.of(0x1a);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
