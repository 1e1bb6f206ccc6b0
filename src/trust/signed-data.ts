import { createHash } from 'node:crypto';
import { readHash, readScheme, type HashName, type Scheme } from './algorithms.js';
import { parseCertificate, type Certificate } from './certificate.js';
import { childrenOf, DerError, octetsOf, oidOf, readDer, TAG, tagged, unsignedOf, type Der } from './der.js';
import { oid } from './der-write.js';
import { startVerifying, verifyBytes } from './public-key.js';
import { EXTENSION, readName } from './x509.js';

/** PKCS#7's identifier for signed data, and GM/T 0010's for the same structure with SM2. */
const SIGNED_DATA = ['1.2.840.113549.1.7.2', '1.2.156.10197.6.1.4.2.2'].map(oid);
const MESSAGE_DIGEST = '1.2.840.113549.1.9.4';
const MAX_SIGNERS = 10;

export interface SignerInfo {
  isSigner(certificate: Certificate): boolean;
  /** Undefined for an algorithm that the gateway does not know. */
  readonly hash: HashName | undefined;
  /** Undefined where only the kind of key is named, as PKCS#7 does for RSA. */
  readonly scheme: Scheme | undefined;
  /** The signed attributes, as they are signed, and the first value of each. */
  readonly signedBytes: Buffer | undefined;
  readonly attributes: ReadonlyMap<string, Der | undefined>;
  readonly value: Buffer;
}

/** PKCS#7 or CMS signed data (RFC 5652, 5). */
export interface SignedData {
  readonly contentType: string;
  /** Undefined for a detached signature. */
  readonly content: Buffer | undefined;
  readonly certificates: Certificate[];
  readonly signers: SignerInfo[];
}

function signerTest(id: Der | undefined): (certificate: Certificate) => boolean {
  if (id?.tag !== TAG.sequence) {
    const keyId = octetsOf(id);
    return ({ extensions }) =>
      extensions.get(EXTENSION.subjectKeyId)?.value.subarray(2).equals(keyId) === true;
  }
  const [issuer, number] = childrenOf(id);
  const [issuerKey, serial] = [readName(issuer).key, unsignedOf(number).toString('hex')];
  return (certificate) => certificate.issuerKey === issuerKey && certificate.serial === serial;
}

function readSigner(signer: Der): SignerInfo {
  const [, id, digesting, ...rest] = childrenOf(signer);
  const signed = rest[0]?.tag === TAG.context ? rest.shift() : undefined;
  const [signing, value] = rest;
  const attributes = (signed ? childrenOf(signed) : []).map((attribute) => {
    const [type, values] = childrenOf(attribute);
    return [oidOf(type), childrenOf(values)[0]] as const;
  });
  return {
    isSigner: signerTest(id),
    hash: readHash(digesting),
    scheme: readScheme(signing),
    // 5.4: they are signed under the tag of a SET.
    signedBytes: signed && Buffer.concat([Buffer.of(TAG.set), signed.bytes.subarray(1)]),
    attributes: new Map(attributes),
    value: octetsOf(value),
  };
}

/** Whether bytes begin as signed data does, whatever state the rest is in. */
export function looksLikeSignedData(bytes: Buffer): boolean {
  return bytes[0] === TAG.sequence && SIGNED_DATA.some((id) => bytes.subarray(0, 20).includes(id));
}

/** Throws DerError. */
export function readSignedData(bytes: Buffer): SignedData {
  if (!looksLikeSignedData(bytes)) throw new DerError('not signed data');
  const [, wrapped] = childrenOf(readDer(bytes));
  const fields = childrenOf(childrenOf(wrapped)[0]);
  const [contentType, content] = childrenOf(fields[2]);
  const certificates = tagged(fields, 0);
  const signers = childrenOf(fields.at(-1));
  if (signers.length === 0 || signers.length > MAX_SIGNERS) throw new DerError('bad number of signers');
  return {
    contentType: oidOf(contentType),
    content: content && octetsOf(childrenOf(content)[0]),
    certificates: (certificates ? childrenOf(certificates) : []).flatMap(
      (der) => parseCertificate(der.bytes) ?? [],
    ),
    signers: signers.map(readSigner),
  };
}

/** A signature, waiting for the content that it is said to cover. */
export interface ContentCheck {
  update(data: Buffer): void;
  passes(): boolean;
}

/** How a signer signed, or undefined where the algorithm or the key is of an unknown kind. */
export function schemeOf(signer: SignerInfo, { publicKey }: Certificate): Scheme | undefined {
  if (!signer.hash || publicKey.kind === 'other') return undefined;
  return { key: publicKey.kind, hash: signer.hash, pssSaltLength: signer.scheme?.pssSaltLength };
}

/** RFC 5652, 5.6: the key signs the content itself, or attributes that hold the content's digest. */
export function startSignerCheck(signer: SignerInfo, certificate: Certificate, scheme: Scheme): ContentCheck {
  const { signedBytes, value } = signer;
  if (!signedBytes) {
    const verifying = startVerifying(certificate.publicKey, scheme);
    return { update: (data) => verifying.update(data), passes: () => verifying.matches(value) };
  }
  const digest = createHash(scheme.hash);
  return {
    update: (data) => void digest.update(data),
    passes: () =>
      signer.attributes.get(MESSAGE_DIGEST)?.body.equals(digest.digest()) === true &&
      verifyBytes(certificate.publicKey, scheme, signedBytes, value),
  };
}
