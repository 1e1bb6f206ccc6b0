import { constants, createPublicKey, createVerify, ECDH, type KeyObject } from 'node:crypto';
import type { KeyAlgorithm, Scheme } from './algorithms.js';
import { bitsOf, childrenOf, readDer, TAG } from './der.js';
import { bits, oid, sequence } from './der-write.js';
import { startSm2Verifying } from './sm2.js';

const EC_PUBLIC_KEY = '1.2.840.10045.2.1';
export const SM2_CURVE = '1.2.156.10197.1.301';

export type PublicKey = { readonly bits: number; /** SubjectPublicKeyInfo. */ readonly spki: Buffer } & (
  | { readonly kind: Exclude<KeyAlgorithm, 'sm2'> | 'dsa'; readonly object: KeyObject }
  | { readonly kind: 'sm2'; readonly point: Buffer }
  | { readonly kind: 'other' }
);

export function curveIdentifier(curve: string): Buffer {
  return sequence(oid(EC_PUBLIC_KEY), oid(curve));
}

export function ecSpki(curve: string, point: Buffer): Buffer {
  return sequence(curveIdentifier(curve), bits(point));
}

/** Whether an AlgorithmIdentifier is that of an SM2 key. */
export function namesSm2(identifier: Buffer): boolean {
  const sm2 = oid(SM2_CURVE);
  return childrenOf(readDer(identifier)).some((part) => part.tag === TAG.oid && part.bytes.equals(sm2));
}

/** A key that cannot be read or used is of kind `other`, and verifies nothing. */
export function readPublicKey(spki: Buffer): PublicKey {
  try {
    const [identifier, key] = childrenOf(readDer(spki));
    if (identifier && namesSm2(identifier.bytes)) {
      const point = ECDH.convertKey(bitsOf(key), 'SM2', undefined, undefined, 'uncompressed') as Buffer;
      return point.length === 65 ? { kind: 'sm2', bits: 256, spki, point } : { kind: 'other', bits: 0, spki };
    }
    const object = createPublicKey({ key: spki, format: 'der', type: 'spki' });
    const { modulusLength = 0, namedCurve = '' } = object.asymmetricKeyDetails ?? {};
    const type = object.asymmetricKeyType;
    if (type === 'rsa' || type === 'rsa-pss') return { kind: 'rsa', bits: modulusLength, spki, object };
    if (type === 'dsa') return { kind: 'dsa', bits: modulusLength, spki, object };
    if (type === 'ec')
      return { kind: 'ecdsa', bits: Number(/\d{3}/.exec(namedCurve)?.[0] ?? 0), spki, object };
  } catch {
    // OpenSSL reports a malformed key with many different errors.
  }
  return { kind: 'other', bits: 0, spki };
}

export function isStrongKey(key: PublicKey): boolean {
  return key.kind === 'rsa'
    ? key.bits >= 2048
    : (key.kind === 'ecdsa' || key.kind === 'sm2') && key.bits >= 256;
}

/** `RSA 2048`. */
export function keyName(key: PublicKey): string {
  return key.kind === 'other' ? '?' : `${key.kind.toUpperCase()} ${key.bits}`;
}

export interface Verifying {
  update(data: Buffer | string): void;
  /** Called once, at the end. */
  matches(value: Buffer): boolean;
}

const NEVER: Verifying = { update: () => undefined, matches: () => false };

/** Verifies data that arrives in pieces. ECDSA and SM2 values may be DER or r‖s. */
export function startVerifying(key: PublicKey, scheme: Scheme): Verifying {
  if (key.kind !== scheme.key) return NEVER;
  if (key.kind === 'sm2') return startSm2Verifying(key.point);
  const verifier = createVerify(scheme.hash);
  return {
    update: (data) => void verifier.update(data),
    matches(value) {
      const raw = value.length === (key.kind === 'dsa' ? 40 : 2 * Math.ceil(key.bits / 8));
      const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: scheme.pssSaltLength };
      const options = scheme.pssSaltLength === undefined ? {} : pss;
      try {
        return verifier.verify(
          { key: key.object, dsaEncoding: raw ? 'ieee-p1363' : 'der', ...options },
          value,
        );
      } catch {
        return false; // A value of the wrong shape throws, where a wrong value does not.
      }
    },
  };
}

export function verifyBytes(key: PublicKey, scheme: Scheme, data: Buffer | string, value: Buffer): boolean {
  const verifying = startVerifying(key, scheme);
  verifying.update(data);
  return verifying.matches(value);
}
