/**
 * ASN.1 as certificates, CRLs and signatures use it (X.690). Values are views of the input, read on demand:
 * a signature is checked over the very bytes received, and a CRL of 100,000 entries builds no tree.
 */
export interface Der {
  readonly tag: number;
  /** The whole value, header included. */
  readonly bytes: Buffer;
  readonly body: Buffer;
}

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  bits: 0x03,
  octets: 0x04,
  null: 0x05,
  oid: 0x06,
  utf8: 0x0c,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  /** `[0]`, constructed; add the number for the others. */
  context: 0xa0,
} as const;

const CONSTRUCTED = 0x20;
const MAX_NESTING = 32;

export class DerError extends Error {}

/** The result of reading, or undefined where the bytes are not what was expected. */
export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof DerError) return undefined;
    throw error;
  }
}

/** The value at `start`. BER's indefinite lengths are read too: PKCS#7 and PKCS#12 writers use them. */
export function readDer(input: Buffer, start = 0, nesting = 0): Der {
  const tag = input[start];
  const first = input[start + 1];
  if (tag === undefined || first === undefined || nesting > MAX_NESTING) throw new DerError('cut short');
  let offset = start + 2;
  if (first === 0x80) {
    while (input[offset] !== 0) offset += readDer(input, offset, nesting + 1).bytes.length;
    return { tag, bytes: input.subarray(start, offset + 2), body: input.subarray(start + 2, offset) };
  }
  let length = first;
  if (first > 0x80) {
    const width = first - 0x80;
    if (width > 4 || offset + width > input.length) throw new DerError('bad length');
    length = input.readUIntBE(offset, width);
    offset += width;
  }
  const end = offset + length;
  if (end > input.length) throw new DerError('cut short');
  return { tag, bytes: input.subarray(start, end), body: input.subarray(offset, end) };
}

export function expectTag(value: Der | undefined, tag: number): Der {
  if (value?.tag !== tag) throw new DerError(`expected tag ${tag}`);
  return value;
}

export function* eachChild(value: Der | undefined): Generator<Der> {
  if (!value || !(value.tag & CONSTRUCTED)) throw new DerError('expected a constructed value');
  for (let offset = 0; offset < value.body.length;) {
    const child = readDer(value.body, offset);
    offset += child.bytes.length;
    yield child;
  }
}

/** No structure read whole has this many members; a CRL's entries go through `eachChild`. */
const MAX_CHILDREN = 1000;

export function childrenOf(value: Der | undefined): Der[] {
  const children: Der[] = [];
  for (const child of eachChild(value)) {
    if (children.push(child) > MAX_CHILDREN) throw new DerError('too many members');
  }
  return children;
}

/** The member tagged `[number]`. */
export function tagged(values: readonly Der[], number: number): Der | undefined {
  return values.find((value) => (value.tag | CONSTRUCTED) === TAG.context + number);
}

export function oidOf(value: Der | undefined): string {
  const { body } = expectTag(value, TAG.oid);
  if (body.length === 0 || body.length > 64) throw new DerError('bad object identifier');
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of body) {
    arc = arc * 128n + BigInt(byte & 0x7f);
    if (byte & 0x80) continue;
    if (arcs.length > 0) arcs.push(arc);
    else arcs.push(...(arc < 80n ? [arc / 40n, arc % 40n] : [2n, arc - 80n]));
    arc = 0n;
  }
  return arcs.join('.');
}

/** An INTEGER's bytes without leading zeros. */
export function unsignedOf(value: Der | undefined): Buffer {
  const { body } = expectTag(value, TAG.integer);
  const first = body.findIndex((byte) => byte !== 0);
  return body.subarray(first === -1 ? -1 : first);
}

/** A small INTEGER or ENUMERATED. */
export function numberOf(value: Der | undefined): number {
  if (!value || value.body.length === 0 || value.body.length > 6) throw new DerError('bad number');
  return value.body.readIntBE(0, value.body.length);
}

export function bitsOf(value: Der | undefined): Buffer {
  return expectTag(value, TAG.bits).body.subarray(1);
}

/** An OCTET STRING, which BER may give in pieces. */
export function octetsOf(value: Der | undefined): Buffer {
  if (!value) throw new DerError('expected octets');
  if (!(value.tag & CONSTRUCTED)) return value.body;
  return Buffer.concat(Array.from(eachChild(value), (piece) => expectTag(piece, TAG.octets).body));
}

export function timeOf(value: Der | undefined): Date {
  let written = value?.body.toString('latin1', 0, 40) ?? '';
  // RFC 5280, 4.1.2.5.1: two-digit years run from 1950 to 2049.
  if (value?.tag === TAG.utcTime) written = (written < '50' ? '20' : '19') + written;
  else expectTag(value, TAG.generalizedTime);
  const parts = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d(?:\.\d+)?)Z$/;
  const date = new Date(parts.test(written) ? written.replace(parts, '$1-$2-$3T$4:$5:$6Z') : NaN);
  if (Number.isNaN(date.getTime())) throw new DerError('bad time');
  return date;
}
