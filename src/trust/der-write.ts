import { TAG } from './der.js';

function bigEndian(value: number | bigint): Buffer {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex');
}

export function encode(tag: number, ...parts: readonly Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const length = bigEndian(body.length);
  const header = body.length < 0x80 ? [tag] : [tag, 0x80 + length.length];
  return Buffer.concat([Buffer.from(header), length, body]);
}

export const NULL = encode(TAG.null);
export const TRUE = encode(TAG.boolean, Buffer.of(0xff));

export function sequence(...parts: readonly Buffer[]): Buffer {
  return encode(TAG.sequence, ...parts);
}

export function octets(bytes: Buffer): Buffer {
  return encode(TAG.octets, bytes);
}

export function bits(bytes: Buffer, unused = 0): Buffer {
  return encode(TAG.bits, Buffer.of(unused), bytes);
}

/** A number that is not negative, or its big-endian bytes. */
export function integer(value: number | Buffer): Buffer {
  const bytes = bigEndian(typeof value === 'number' ? value : BigInt(`0x0${value.toString('hex')}`));
  return encode(TAG.integer, bytes.readUInt8(0) & 0x80 ? Buffer.of(0) : Buffer.alloc(0), bytes);
}

export function oid(dotted: string): Buffer {
  const [first = 0, second = 0, ...rest] = dotted.split('.').map(Number);
  const bytes = [first * 40 + second, ...rest].flatMap((arc) => {
    const groups = [arc & 0x7f];
    for (let high = arc >>> 7; high > 0; high >>>= 7) groups.unshift((high & 0x7f) | 0x80);
    return groups;
  });
  return encode(TAG.oid, Buffer.from(bytes));
}

/** RFC 5280, 4.1.2.5: UTCTime through 2049, GeneralizedTime after. */
export function time(date: Date): Buffer {
  const written = `${date.toISOString().slice(0, 19).replace(/\D/g, '')}Z`;
  const year = date.getUTCFullYear();
  return year >= 1950 && year < 2050
    ? encode(TAG.utcTime, Buffer.from(written.slice(2)))
    : encode(TAG.generalizedTime, Buffer.from(written));
}
