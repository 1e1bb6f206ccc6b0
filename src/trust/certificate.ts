import { createHash } from 'node:crypto';
import { GatewayError } from '../common/errors.js';
import { timestamp } from '../common/time.js';
import type { KeyAlgorithm } from './algorithms.js';
import {
  bitsOf,
  childrenOf,
  expectTag,
  numberOf,
  oidOf,
  readDer,
  TAG,
  tagged,
  timeOf,
  unlessMalformed,
  unsignedOf,
} from './der.js';
import { derBlocks, toPem } from './pem.js';
import { readPublicKey, type PublicKey } from './public-key.js';
import {
  EXTENSION,
  extensionValue,
  readExtensions,
  readName,
  readSigned,
  type Extensions,
  type Signed,
} from './x509.js';

/** The bits of the first byte of KeyUsage (RFC 5280, 4.2.1.3). */
export const KEY_USAGE = { sign: 0x80, commit: 0x40, signCertificates: 0x04, signCrls: 0x02 } as const;

export interface Certificate {
  readonly der: Buffer;
  readonly pem: string;
  /** The SHA-256 of `der`, in hex. */
  readonly fingerprint: string;
  /** The subject's common name, or the whole subject where it has none. */
  readonly name: string;
  readonly subject: string;
  readonly issuer: string;
  /** In hex, without leading zero bytes. */
  readonly serial: string;
  readonly notBefore: Date;
  readonly notAfter: Date;
  readonly algorithm: KeyAlgorithm | 'other';
  readonly publicKey: PublicKey;
  /** The two names in the form in which they are compared. */
  readonly subjectKey: string;
  readonly issuerKey: string;
  readonly signed: Signed;
  readonly isAuthority: boolean;
  readonly pathLength: number | undefined;
  /** Undefined where the certificate sets no limit. */
  readonly keyUsage: number | undefined;
  readonly purposes: readonly string[] | undefined;
  readonly extensions: Extensions;
}

function parse(der: Buffer, fingerprint: string): Certificate {
  const { signed, fields } = readSigned(der);
  const versioned = fields[0]?.tag === TAG.context;
  const [serial, , issuerName, validity, subjectName, spki, ...rest] = fields.slice(versioned ? 1 : 0);
  const [issuer, subject] = [readName(issuerName), readName(subjectName)];
  const [notBefore, notAfter] = childrenOf(validity);
  const publicKey = readPublicKey(expectTag(spki, TAG.sequence).bytes);
  const list = tagged(rest, 3);
  const extensions = readExtensions(list && childrenOf(list)[0]);
  const basic = extensionValue(extensions, EXTENSION.basicConstraints);
  const [authority, pathLength] = basic ? childrenOf(basic) : [];
  const usage = extensionValue(extensions, EXTENSION.keyUsage);
  const purposes = extensionValue(extensions, EXTENSION.extendedKeyUsage);
  return {
    der,
    pem: toPem('CERTIFICATE', der),
    fingerprint,
    name: subject.commonName ?? subject.written,
    subject: subject.written,
    issuer: issuer.written,
    serial: unsignedOf(serial).toString('hex'),
    notBefore: timeOf(notBefore),
    notAfter: timeOf(notAfter),
    algorithm: publicKey.kind === 'dsa' ? 'other' : publicKey.kind,
    publicKey,
    subjectKey: subject.key,
    issuerKey: issuer.key,
    signed,
    // Version 1 has no extensions: only a root of that age can be an authority.
    isAuthority: versioned
      ? authority?.tag === TAG.boolean && authority.body[0] !== 0
      : subject.key === issuer.key,
    pathLength: pathLength && numberOf(pathLength),
    keyUsage: usage && (bitsOf(usage)[0] ?? 0),
    purposes: purposes && childrenOf(purposes).map(oidOf),
    extensions,
  };
}

const MAX_BYTES = 64 * 1024;
const CACHED = 256;
const cache = new Map<string, Certificate>();

/** One certificate, or undefined where the bytes are not one. The latest few are parsed only once. */
export function parseCertificate(bytes: Buffer): Certificate | undefined {
  return unlessMalformed(() => {
    const der = readDer(bytes).bytes;
    if (der.length > MAX_BYTES) return undefined;
    const fingerprint = createHash('sha256').update(der).digest('hex');
    const certificate = cache.get(fingerprint) ?? parse(Buffer.from(der), fingerprint);
    cache.delete(fingerprint);
    cache.set(fingerprint, certificate);
    if (cache.size > CACHED) cache.delete(cache.keys().next().value ?? '');
    return certificate;
  });
}

/** The certificates of a PKCS#7 bundle (.p7b), as authorities hand out their chains. */
function parseBundle(der: Buffer): (Certificate | undefined)[] | undefined {
  return unlessMalformed(() => {
    const [type, content] = childrenOf(readDer(der));
    expectTag(type, TAG.oid);
    const certificates = tagged(childrenOf(childrenOf(content)[0]), 0);
    return childrenOf(certificates).map(({ bytes }) => parseCertificate(bytes));
  });
}

/** Every certificate in PEM, DER, bare base64 or a PKCS#7 bundle; none if any of them is damaged. */
export function findCertificates(bytes: Buffer | string): Certificate[] {
  const found = derBlocks(bytes, /CERTIFICATE$|^PKCS7$/).flatMap(
    (der) => parseBundle(der) ?? parseCertificate(der),
  );
  return found.every((certificate) => certificate !== undefined) ? found : [];
}

export function readCertificates(bytes: Buffer | string): Certificate[] {
  const certificates = findCertificates(bytes);
  if (certificates.length > 0) return certificates;
  throw new GatewayError(
    'usage',
    '文件中没有可读的证书。证书应为 PEM（以 -----BEGIN CERTIFICATE----- 开头）或 DER 格式的 X.509 证书。',
    'The file holds no readable certificate. Give an X.509 certificate as PEM (it begins -----BEGIN CERTIFICATE-----) or DER.',
  );
}

export function isAmong(certificate: Certificate, others: readonly Certificate[]): boolean {
  return others.some((other) => other.fingerprint === certificate.fingerprint);
}

export function isValidAt(certificate: Certificate, at: Date): boolean {
  return certificate.notBefore <= at && at <= certificate.notAfter;
}

/** Whether the key may be put to at least one of these uses. */
export function allows(certificate: Certificate, usage: number): boolean {
  return certificate.keyUsage === undefined || (certificate.keyUsage & usage) !== 0;
}

export interface CertificateSummary {
  readonly name: string;
  readonly subject: string;
  readonly issuer: string;
  readonly serial: string;
  readonly fingerprint: string;
  readonly notBefore: string;
  readonly notAfter: string;
  readonly algorithm: Certificate['algorithm'];
}

export function summarise(certificate: Certificate): CertificateSummary {
  const { name, subject, issuer, serial, fingerprint, algorithm } = certificate;
  const [notBefore, notAfter] = [timestamp(certificate.notBefore), timestamp(certificate.notAfter)];
  return { name, subject, issuer, serial, fingerprint, notBefore, notAfter, algorithm };
}
