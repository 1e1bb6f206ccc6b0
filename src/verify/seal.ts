import { excerpt, text } from '../common/text.js';
import type { Header } from '../envelope/manifest.js';
import { isAmong, type Certificate } from '../trust/certificate.js';
import type { XmlSignature } from '../trust/xmldsig/verify.js';
import { dateOf, describeSignature, judgeNow, judgeSigner, type Moment } from './signature.js';
import type { Job, SignatureReport } from './verification.js';

/** Being trusted as an agency, or certified by an agency's authority, is not being the archive. */
function maySeal(certificate: Certificate, chain: readonly Certificate[], { seals, store }: Job): boolean {
  if (!seals || isAmong(certificate, seals)) return true;
  if (isAmong(certificate, store.pinned)) return false;
  return chain.some((issuer) => isAmong(issuer, seals) && isAmong(issuer, store.authorities));
}

function momentOf({ timestamp, claimedTime }: SignatureReport, now: Date): Moment {
  const stamped = timestamp?.trusted ? dateOf(timestamp.time) : undefined;
  if (stamped) return { at: stamped, source: 'timestamp' };
  const claimed = dateOf(claimedTime);
  return claimed ? { at: claimed, source: 'signer' } : { at: now, source: 'now' };
}

/** Judges the signature on something that says it is the archive's, at the time at which it was sealed. */
export function judgeSeal(
  signature: XmlSignature,
  about: { path: string; claimedTime: string | undefined },
  job: Job,
): SignatureReport {
  const { path } = about;
  const described = describeSignature(signature, { role: 'seal', ...about }, job);
  const terms = { moment: momentOf(described, job.now), store: job.store };
  const { report, judgement } = judgeSigner(described, signature, terms, job);
  const { certificate } = signature;
  if (!report.trusted || !certificate || !judgement) return report;
  const name = excerpt(certificate.name);
  if (!maySeal(certificate, judgement.chain, job)) {
    const message = text(
      `此文件自称由档案馆封装，但签名证书“${name}”不是档案馆的签章。该证书虽为已知或由可信机构签发，却无权代表档案馆。`,
      `The file says that the archive sealed it, but the signing certificate "${name}" is not a seal of the archive's. That certificate is known, or a trusted authority issued it, but it cannot speak for the archive.`,
    );
    job.findings.error('certificate', 'certificate.not-a-seal', message, { path });
    return { ...report, trusted: false, trustedBy: undefined };
  }
  if (report.trustedBy === 'authority') {
    const message = text(
      `认证机构只证明签名者是“${name}”。请确认这就是该档案馆，或直接信任档案馆的签章证书。`,
      `The authority vouches only that the signer is "${name}". Check that this is the archive, or trust the archive's own seal certificate.`,
    );
    job.findings.warning('certificate', 'certificate.seal-by-authority', message, { path });
  }
  return report;
}

/** Judges the signature on a package.xml: an agency's on a submission, the archive's on any other. */
export function judgeManifest(
  header: Header,
  signature: XmlSignature,
  path: string,
  job: Job,
): SignatureReport {
  if ('transfer' in header) {
    return judgeNow(signature, { role: 'agency', path, claimedTime: header.transfer.created }, job);
  }
  const { sealed } = 'record' in header ? header.record : header.commit;
  return judgeSeal(signature, { path, claimedTime: sealed }, job);
}
