import { createPublicKey, createSign, type KeyObject } from 'node:crypto';
import type { Scheme } from './algorithms.js';
import { childrenOf, octetsOf, readDer } from './der.js';
import { ecSpki, namesSm2, readPublicKey, SM2_CURVE, type PublicKey } from './public-key.js';
import { sm2PublicPoint, startSm2Signing } from './sm2.js';

export interface PrivateKey {
  readonly object: KeyObject;
  readonly publicKey: PublicKey;
  /** How this key signs. */
  readonly scheme: Scheme;
  readonly sm2Scalar?: Buffer;
}

/** Undefined for a key that is not RSA, ECDSA or SM2. */
export function toPrivateKey(object: KeyObject): PrivateKey | undefined {
  const [, identifier, inner] = childrenOf(readDer(object.export({ type: 'pkcs8', format: 'der' })));
  if (identifier && namesSm2(identifier.bytes)) {
    const sm2Scalar = octetsOf(childrenOf(readDer(octetsOf(inner)))[1]);
    const publicKey = readPublicKey(ecSpki(SM2_CURVE, sm2PublicPoint(sm2Scalar)));
    return { object, publicKey, scheme: { key: 'sm2', hash: 'sm3' }, sm2Scalar };
  }
  const publicKey = readPublicKey(createPublicKey(object).export({ type: 'spki', format: 'der' }));
  if (object.asymmetricKeyType === 'rsa')
    return { object, publicKey, scheme: { key: 'rsa', hash: 'sha256' } };
  if (publicKey.kind !== 'ecdsa') return undefined;
  const hash = publicKey.bits > 384 ? 'sha512' : publicKey.bits > 256 ? 'sha384' : 'sha256';
  return { object, publicKey, scheme: { key: 'ecdsa', hash } };
}

export interface Signing {
  update(data: Buffer | string): void;
  finish(): Buffer;
}

/** An ECDSA value is DER in certificates and PKCS#7, and r‖s in XML signatures. An SM2 value is always DER. */
type EcdsaEncoding = 'der' | 'ieee-p1363';

/** Signs data that arrives in pieces. */
export function startSigning(key: PrivateKey, dsaEncoding: EcdsaEncoding = 'der'): Signing {
  if (key.sm2Scalar && key.publicKey.kind === 'sm2')
    return startSm2Signing(key.sm2Scalar, key.publicKey.point);
  const signer = createSign(key.scheme.hash);
  return {
    update: (data) => void signer.update(data),
    finish: () => signer.sign({ key: key.object, dsaEncoding }),
  };
}

export function signBytes(key: PrivateKey, data: Buffer | string, dsaEncoding?: EcdsaEncoding): Buffer {
  const signing = startSigning(key, dsaEncoding);
  signing.update(data);
  return signing.finish();
}
