import { createHash } from 'node:crypto';
import { isWeakHash, readHash } from './algorithms.js';
import type { Certificate } from './certificate.js';
import { childrenOf, octetsOf, readDer, TAG, timeOf, unlessMalformed, unsignedOf } from './der.js';
import { readSignedData, schemeOf, startSignerCheck, type SignerInfo } from './signed-data.js';

const TST_INFO = '1.2.840.113549.1.9.16.1.4';
const SIGNING_CERTIFICATE = '1.2.840.113549.1.9.16.2.12';
const SIGNING_CERTIFICATE_V2 = '1.2.840.113549.1.9.16.2.47';
const TIME_STAMPING = '1.3.6.1.5.5.7.3.8';

/** An RFC 3161 token (时间戳) that is intact and is for the data in question. Its authority is yet to be judged. */
export interface Token {
  readonly time: Date;
  readonly authority: Certificate;
  readonly embedded: Certificate[];
  readonly nonce: Buffer | undefined;
  readonly weak: boolean;
}

/** RFC 3161, 2.4.1 and RFC 5816: the signed attributes name the certificate, so no other can be put in its place. */
function namesCertificate({ attributes }: SignerInfo, certificate: Certificate): boolean {
  const second = attributes.get(SIGNING_CERTIFICATE_V2);
  const [ids] = childrenOf(second ?? attributes.get(SIGNING_CERTIFICATE));
  const [first, next] = childrenOf(childrenOf(ids)[0]);
  const named = first?.tag === TAG.sequence;
  const hash = named ? readHash(first) : second ? 'sha256' : 'sha1';
  return (
    !!hash &&
    createHash(hash)
      .update(certificate.der)
      .digest()
      .equals(octetsOf(named ? next : first))
  );
}

/** Undefined for a token that is damaged, is for other data, or was not signed by a time-stamping certificate. */
export function readToken(bytes: Buffer, data: Buffer): Token | undefined {
  return unlessMalformed(() => {
    const { contentType, content, certificates, signers } = readSignedData(bytes);
    const [signer, another] = signers;
    if (contentType !== TST_INFO || !content || !signer || another) return undefined;
    const authority = certificates.find((certificate) => namesCertificate(signer, certificate));
    const scheme = authority && schemeOf(signer, authority);
    if (!scheme || !authority.purposes?.includes(TIME_STAMPING)) return undefined;
    const check = startSignerCheck(signer, authority, scheme);
    check.update(content);
    if (!check.passes()) return undefined;

    const [, , imprint, , time, ...rest] = childrenOf(readDer(content));
    const [algorithm, digest] = childrenOf(imprint);
    const hash = readHash(algorithm);
    if (!hash || !createHash(hash).update(data).digest().equals(octetsOf(digest))) return undefined;
    const nonce = rest.find(({ tag }) => tag === TAG.integer);
    const weak = isWeakHash(hash) || isWeakHash(scheme.hash);
    return { time: timeOf(time), authority, embedded: certificates, nonce: nonce && unsignedOf(nonce), weak };
  });
}
