import { childrenOf, numberOf, oidOf, tagged, type Der } from './der.js';

export type KeyAlgorithm = 'rsa' | 'ecdsa' | 'sm2';
export type HashName = 'md5' | 'sha1' | 'sha224' | 'sha256' | 'sha384' | 'sha512' | 'sm3';

/** How a signature is made: a kind of key and a hash. */
export interface Scheme {
  readonly key: KeyAlgorithm | 'dsa';
  readonly hash: HashName;
  /** Set for RSASSA-PSS. */
  readonly pssSaltLength?: number;
}

export const HASH_OIDS: Readonly<Record<HashName, string>> = {
  md5: '1.2.840.113549.2.5',
  sha1: '1.3.14.3.2.26',
  sha224: '2.16.840.1.101.3.4.2.4',
  sha256: '2.16.840.1.101.3.4.2.1',
  sha384: '2.16.840.1.101.3.4.2.2',
  sha512: '2.16.840.1.101.3.4.2.3',
  sm3: '1.2.156.10197.1.401',
};

const RSA_PSS = '1.2.840.113549.1.1.10';

/** Where two identifiers mean one scheme, the first is the one written. */
const SCHEMES = new Map<string, Scheme>([
  ['1.2.840.113549.1.1.4', { key: 'rsa', hash: 'md5' }],
  ['1.2.840.113549.1.1.5', { key: 'rsa', hash: 'sha1' }],
  ['1.3.14.3.2.29', { key: 'rsa', hash: 'sha1' }],
  ['1.2.840.113549.1.1.14', { key: 'rsa', hash: 'sha224' }],
  ['1.2.840.113549.1.1.11', { key: 'rsa', hash: 'sha256' }],
  ['1.2.840.113549.1.1.12', { key: 'rsa', hash: 'sha384' }],
  ['1.2.840.113549.1.1.13', { key: 'rsa', hash: 'sha512' }],
  ['1.2.840.10040.4.3', { key: 'dsa', hash: 'sha1' }],
  ['2.16.840.1.101.3.4.3.2', { key: 'dsa', hash: 'sha256' }],
  ['1.2.840.10045.4.1', { key: 'ecdsa', hash: 'sha1' }],
  ['1.2.840.10045.4.3.1', { key: 'ecdsa', hash: 'sha224' }],
  ['1.2.840.10045.4.3.2', { key: 'ecdsa', hash: 'sha256' }],
  ['1.2.840.10045.4.3.3', { key: 'ecdsa', hash: 'sha384' }],
  ['1.2.840.10045.4.3.4', { key: 'ecdsa', hash: 'sha512' }],
  ['1.2.156.10197.1.501', { key: 'sm2', hash: 'sm3' }],
  ['1.2.156.10197.1.301.1', { key: 'sm2', hash: 'sm3' }],
]);

export function hashOfOid(oid: string): HashName | undefined {
  return (Object.keys(HASH_OIDS) as HashName[]).find((hash) => HASH_OIDS[hash] === oid);
}

export function schemeOfOid(oid: string): Scheme | undefined {
  return SCHEMES.get(oid);
}

export function oidOfScheme(scheme: Scheme): string {
  for (const [oid, { key, hash }] of SCHEMES) if (key === scheme.key && hash === scheme.hash) return oid;
  throw new Error(`No object identifier for ${schemeName(scheme)}`);
}

/** The hash that an AlgorithmIdentifier names. */
export function readHash(identifier: Der | undefined): HashName | undefined {
  return hashOfOid(oidOf(childrenOf(identifier)[0]));
}

/** The scheme that an AlgorithmIdentifier names. */
export function readScheme(identifier: Der | undefined): Scheme | undefined {
  const [id, parameters] = childrenOf(identifier);
  if (oidOf(id) !== RSA_PSS) return schemeOfOid(oidOf(id));
  // RFC 4055, 3.1: the defaults are SHA-1 and 20 bytes of salt.
  const fields = childrenOf(parameters);
  const [hashField, saltField] = [tagged(fields, 0), tagged(fields, 2)];
  const hash = hashField ? readHash(childrenOf(hashField)[0]) : 'sha1';
  return hash && { key: 'rsa', hash, pssSaltLength: saltField ? numberOf(childrenOf(saltField)[0]) : 20 };
}

/** Whether two documents with the same digest can be made. */
export function isWeakHash(hash: HashName): boolean {
  return hash === 'md5' || hash === 'sha1';
}

/** `RSA-SHA256`, `SM2-SM3`. */
export function schemeName({ key, hash, pssSaltLength }: Scheme): string {
  return `${key}${pssSaltLength === undefined ? '' : '-pss'}-${hash}`.toUpperCase();
}
