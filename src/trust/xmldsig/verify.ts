import { createHash } from 'node:crypto';
import type { Findings } from '../../common/findings.js';
import type { Limits } from '../../common/limits.js';
import { text } from '../../common/text.js';
import { isWeakHash, schemeName } from '../algorithms.js';
import { isValidAt, parseCertificate, type Certificate } from '../certificate.js';
import { readPublicKey, verifyBytes, type PublicKey } from '../public-key.js';
import { readAnywhere } from './read-anywhere.js';
import type { Reading, SignatureParts } from './read.js';

export interface XmlSignature {
  /** The document is what some key signed. Whose key that is, is for `judgeCertificate`. */
  readonly intact: boolean;
  readonly algorithm: string;
  readonly weak: boolean;
  /** The one whose key verified it. An intact signature without one has a `certificate.missing` error. */
  readonly certificate?: Certificate;
  readonly embedded: Certificate[];
  readonly value: Buffer;
  readonly timestampToken?: Buffer;
}

export interface VerifyOptions {
  readonly limits: Limits;
  readonly path: string;
  readonly weak: 'refuse' | 'warn';
  /** Tried after the embedded certificates. */
  readonly candidates?: readonly Certificate[];
}

async function read(bytes: Buffer, { limits }: VerifyOptions): Promise<Reading> {
  if (bytes.length <= limits.manifestBytes) return readAnywhere(bytes, limits);
  const zh = `文件有 ${bytes.length} 字节，超过了签名 XML 的上限（${limits.manifestBytes} 字节）。`;
  const en = `The file has ${bytes.length} bytes, over the limit of ${limits.manifestBytes} for signed XML.`;
  return { unreadable: { code: 'package.manifest-too-large', text: text(zh, en) } };
}

function checkStrength(
  { scheme, hash }: SignatureParts,
  options: VerifyOptions,
  findings: Findings,
): boolean {
  const found = [scheme.hash, hash].find(isWeakHash)?.replace('sha', 'sha-').toUpperCase();
  if (found === undefined) return false;
  findings.add({
    check: 'signature',
    code: 'signature.weak-algorithm',
    severity: options.weak === 'refuse' ? 'error' : 'warning',
    messages: text(
      `签名使用了已不安全的 ${found}。应使用 SHA-256、SHA-384、SHA-512 或 SM3。`,
      `The signature uses ${found}, which is no longer safe. It should use SHA-256, SHA-384, SHA-512 or SM3.`,
    ),
    path: options.path,
  });
  return true;
}

/** The signer's own choice of certificate comes first, so a renewal is judged as itself and not as the old one. */
function findSigner(
  parts: SignatureParts,
  embedded: readonly Certificate[],
  { candidates = [], path }: VerifyOptions,
  findings: Findings,
): { verified: boolean; certificate?: Certificate } {
  const signedBy = (key: PublicKey): boolean =>
    verifyBytes(key, parts.scheme, parts.signedBytes, parts.value);
  const now = new Date();
  const currentFirst = (): Certificate[] =>
    candidates.toSorted((a, b) => Number(isValidAt(b, now)) - Number(isValidAt(a, now)));
  const certificate =
    embedded.find(({ publicKey }) => signedBy(publicKey)) ??
    currentFirst().find(({ publicKey }) => signedBy(publicKey));
  if (certificate) return { verified: true, certificate };

  const verified = parts.bareKey !== undefined && signedBy(readPublicKey(parts.bareKey));
  if (verified || (!parts.bareKey && embedded.length === 0)) {
    const zh =
      '签名没有附带证书，也不是用任何已知证书的密钥签的，无法确定签名者。签名的 X509Data 中应有签名者的证书。';
    const en =
      "The signature carries no certificate and was not made with the key of a known one, so its signer is unknown. X509Data should hold the signer's certificate.";
    findings.error('certificate', 'certificate.missing', text(zh, en), { path });
  }
  if (!verified && (parts.bareKey ?? embedded.length > 0)) {
    const zh = '签名值与所附证书或密钥不符：签名已被改动，或签名所用的私钥与证书不配对。请重新签名。';
    const en =
      'The signature value does not verify with the certificate or key that it carries: the signature was altered, or was made with another key. Sign again.';
    findings.error('signature', 'signature.invalid', text(zh, en), { path });
  } else if (!verified) {
    findings.skipped('signature', text('没有可用于验证的密钥', 'There is no key to verify it with'));
  }
  return { verified };
}

/**
 * Checks an enveloped XML signature (XML-DSig, 3.2). `covered` is the canonical XML that it covers, and the only
 * thing that a caller should read. It is given for a missing or broken signature too, so that other faults show.
 */
export async function verifyXml(
  bytes: Buffer,
  options: VerifyOptions,
  findings: Findings,
): Promise<{ covered?: string; signature?: XmlSignature }> {
  const { path } = options;
  const reading = await read(bytes, options);
  if ('unreadable' in reading) {
    const { code, text: message, line } = reading.unreadable;
    findings.error('package-structure', code, message, { path, line });
    return {};
  }
  findings.examined('signature');
  if ('refusal' in reading) {
    findings.error('signature', reading.refusal.code, reading.refusal.text, { path });
    return { covered: reading.covered.toString() };
  }
  const { parts, covered } = reading;
  const weak = checkStrength(parts, options, findings);
  const unchanged = createHash(parts.hash).update(covered).digest().equals(parts.digest);
  if (!unchanged) {
    const zh = '文件在签名之后被改动过：其摘要与签名中记录的不符。请使用签名时的原件，或重新签名。';
    const en =
      'The file was changed after it was signed: its digest is not the one in the signature. Use the file as it was signed, or sign again.';
    findings.error('signature', 'signature.digest-mismatch', text(zh, en), { path });
  }
  const embedded = parts.embedded.flatMap((der) => parseCertificate(der) ?? []);
  const { verified, certificate } = findSigner(parts, embedded, options, findings);
  const { value, timestampToken } = parts;
  const [intact, algorithm] = [unchanged && verified, schemeName(parts.scheme)];
  return {
    covered: covered.toString(),
    signature: { intact, algorithm, weak, certificate, embedded, value, timestampToken },
  };
}
