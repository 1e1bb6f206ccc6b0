import { isUtf8 } from 'node:buffer';
import { readScheme, type Scheme } from './algorithms.js';
import { bitsOf, childrenOf, DerError, expectTag, oidOf, readDer, TAG, type Der } from './der.js';
import { verifyBytes, type PublicKey } from './public-key.js';

/** What certificates and CRLs share (RFC 5280): names, extensions, and an issuer's signature. */
export interface Signed {
  readonly data: Buffer;
  /** Undefined for an algorithm that the gateway does not know. */
  readonly scheme: Scheme | undefined;
  readonly value: Buffer;
}

export function readSigned(der: Buffer): { signed: Signed; fields: Der[] } {
  const [body, algorithm, value] = childrenOf(expectTag(readDer(der), TAG.sequence));
  const fields = childrenOf(body);
  // The algorithm is named twice, and only the inner one is signed (4.1.1.2).
  const inner = fields.find((field) => field.tag === TAG.sequence);
  if (oidOf(childrenOf(inner)[0]) !== oidOf(childrenOf(algorithm)[0])) throw new DerError('two algorithms');
  const data = expectTag(body, TAG.sequence).bytes;
  return { signed: { data, scheme: readScheme(inner), value: bitsOf(value) }, fields };
}

const verdicts = new WeakMap<Signed, WeakMap<PublicKey, boolean>>();

/** Remembers its answers: an audit asks about the same seal once for every package. */
export function isSignedBy(signed: Signed, key: PublicKey): boolean {
  const known = verdicts.get(signed) ?? new WeakMap<PublicKey, boolean>();
  const verdict =
    known.get(key) ?? (!!signed.scheme && verifyBytes(key, signed.scheme, signed.data, signed.value));
  verdicts.set(signed, known.set(key, verdict));
  return verdict;
}

export const COMMON_NAME = '2.5.4.3';

const ATTRIBUTES = new Map([
  [COMMON_NAME, 'CN'],
  ['2.5.4.5', 'serialNumber'],
  ['2.5.4.6', 'C'],
  ['2.5.4.7', 'L'],
  ['2.5.4.8', 'ST'],
  ['2.5.4.10', 'O'],
  ['2.5.4.11', 'OU'],
  ['0.9.2342.19200300.100.1.25', 'DC'],
  ['1.2.840.113549.1.9.1', 'E'],
]);

const BMP_STRING = 0x1e;

function stringOf(value: Der | undefined): string {
  if (!value) throw new DerError('expected a string');
  if (value.tag === BMP_STRING) return new TextDecoder('utf-16be').decode(value.body);
  // Older Chinese authorities put GBK in a TeletexString.
  return isUtf8(value.body) ? value.body.toString() : new TextDecoder('gb18030').decode(value.body);
}

export interface Name {
  /** `C=CN, O=…, CN=…`. */
  readonly written: string;
  readonly commonName: string | undefined;
  /** Equal for names that match (7.1): string type, case and spacing aside. */
  readonly key: string;
}

export function readName(name: Der | undefined): Name {
  const parts = childrenOf(expectTag(name, TAG.sequence))
    .flatMap(childrenOf)
    .map((attribute) => {
      const [type, value] = childrenOf(attribute);
      return { type: ATTRIBUTES.get(oidOf(type)) ?? oidOf(type), value: stringOf(value) };
    });
  const fold = (value: string): string => value.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
  return {
    written: parts.map(({ type, value }) => `${type}=${value}`).join(', '),
    commonName: parts.findLast(({ type }) => type === 'CN')?.value,
    key: JSON.stringify(parts.map(({ type, value }) => [type, fold(value)])),
  };
}

export const EXTENSION = {
  subjectKeyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  crlNumber: '2.5.29.20',
  reason: '2.5.29.21',
  invalidityDate: '2.5.29.24',
  issuingPoint: '2.5.29.28',
  nameConstraints: '2.5.29.30',
  distributionPoints: '2.5.29.31',
  policies: '2.5.29.32',
  authorityKeyId: '2.5.29.35',
  extendedKeyUsage: '2.5.29.37',
} as const;

export type Extensions = ReadonlyMap<string, { readonly critical: boolean; readonly value: Buffer }>;

export function readExtensions(list: Der | undefined): Extensions {
  const extensions = new Map<string, { critical: boolean; value: Buffer }>();
  for (const extension of list ? childrenOf(list) : []) {
    const parts = childrenOf(extension);
    const id = oidOf(parts[0]);
    if (extensions.has(id)) throw new DerError('an extension is repeated');
    const critical = parts[1]?.tag === TAG.boolean && parts[1].body[0] !== 0;
    extensions.set(id, { critical, value: expectTag(parts.at(-1), TAG.octets).body });
  }
  return extensions;
}

export function extensionValue(extensions: Extensions, id: string): Der | undefined {
  const extension = extensions.get(id);
  return extension && readDer(extension.value);
}

/** The critical extensions that are not among those `understood`. */
export function unknownCritical(extensions: Extensions, understood: readonly string[]): string[] {
  return [...extensions]
    .filter(([id, { critical }]) => critical && !understood.includes(id))
    .map(([id]) => id);
}
