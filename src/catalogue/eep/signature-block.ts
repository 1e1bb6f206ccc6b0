import { schemeOfOid, type HashName, type Scheme } from '../../trust/algorithms.js';
import { excerpt } from '../../common/text.js';
import { findCertificates, type Certificate } from '../../trust/certificate.js';
import { timeIn, type Deviation } from './deviations.js';
import { descendantsOf, textOf, type EepNode } from './scan.js';
import { withoutWhiteSpace } from './terms.js';

/** What a 电子签名 or 锁定签名 says. None of it is covered by the signature itself. */
export interface SignatureBlock {
  readonly node: EepNode;
  /** Its own id; for a lock signature, the id of the signature that it locks. */
  readonly id: string;
  readonly rule: string;
  readonly time: string | undefined;
  readonly signer: string | undefined;
  /** The Base64 text of 签名结果. */
  readonly value: string;
  readonly algorithm: string;
  readonly scheme: Scheme | undefined;
  readonly embedded: Certificate[];
}

const MOST_CERTIFICATES = 16;
const KEYS = ['sm2', 'ecdsa', 'rsa', 'dsa'] as const;
const HASHES: readonly HashName[] = ['sm3', 'sha512', 'sha384', 'sha256', 'sha224', 'sha1', 'md5'];

/** The scheme that a name such as `SHA256withRSA`, `sha1RSA` or `SM2` means. */
function schemeOfName(name: string): Scheme | undefined {
  const folded = name.toLowerCase().replace(/[^a-z0-9]/g, '');
  const key = KEYS.find((candidate) => folded.includes(candidate));
  const hash = key === 'sm2' ? 'sm3' : HASHES.find((candidate) => folded.includes(candidate));
  return key && hash && !folded.includes('pss') ? { key, hash } : undefined;
}

export function readSignatureBlock(node: EepNode, deviation: Deviation): SignatureBlock {
  const algorithm = textOf(node, '签名算法标识');
  const identified = schemeOfOid(withoutWhiteSpace(algorithm).replace(/^(urn:)?oid:/i, ''));
  const scheme = identified ?? schemeOfName(algorithm);
  if (scheme && !identified)
    deviation(
      node,
      `<签名算法标识> 写的是算法名称“${excerpt(algorithm)}”；应为对象标识符（OID）。`,
      `<签名算法标识> gives the name "${excerpt(algorithm)}" where an object identifier belongs.`,
    );
  const certificates = descendantsOf(node, '证书').slice(0, MOST_CERTIFICATES);
  return {
    node,
    id: textOf(node, node.name === '锁定签名' ? '被锁定签名标识符' : '签名标识符'),
    rule: textOf(node, '签名规则'),
    time: timeIn(node, '签名时间', deviation),
    signer: textOf(node, '签名人') || undefined,
    value: withoutWhiteSpace(textOf(node, '签名结果')),
    algorithm,
    scheme,
    embedded: certificates.flatMap(({ text }) => findCertificates(text)).slice(0, MOST_CERTIFICATES),
  };
}

/** The certificates whose key may have signed. Each costs a pass over the data, so issuers are left out. */
export function likelySigners({ embedded, scheme }: SignatureBlock): Certificate[] {
  const fitting = embedded.filter(({ publicKey }) => publicKey.kind === scheme?.key);
  const issues = ({ subjectKey }: Certificate): boolean =>
    embedded.some((other) => other.issuerKey === subjectKey && other.subjectKey !== subjectKey);
  // Two, because a Chinese CA issues a signing and an encryption certificate together.
  return fitting.filter((certificate) => !issues(certificate)).slice(0, 2);
}
