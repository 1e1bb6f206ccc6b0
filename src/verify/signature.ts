import { timestamp } from '../common/time.js';
import { isAmong, summarise, type Certificate } from '../trust/certificate.js';
import { judgeCertificate, type Judgement, type TrustStore } from '../trust/judge.js';
import type { XmlSignature } from '../trust/xmldsig/verify.js';
import { checkTimestamp } from './timestamp.js';
import type { Job, SignatureReport } from './verification.js';

export interface Moment {
  readonly at: Date;
  readonly source: NonNullable<SignatureReport['timeSource']>;
}

/** A time that a document states, if it is one. */
export function dateOf(written: string | undefined): Date | undefined {
  const date = new Date(written ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The report on a signature whose certificate has not been judged. */
export function describeSignature(
  signature: XmlSignature,
  about: Pick<SignatureReport, 'role' | 'path' | 'claimedTime'>,
  job: Job,
): SignatureReport {
  const { intact, algorithm, weak, certificate } = signature;
  return {
    ...about,
    ...{ outcome: intact ? 'valid' : 'invalid', intact, trusted: false, algorithm, weak },
    certificate: certificate && summarise(certificate),
    chain: [],
    revocation: 'unknown',
    timestamp: checkTimestamp(signature, about.path, job),
  };
}

export function judgeSigner(
  report: SignatureReport,
  signer: { readonly certificate?: Certificate; readonly embedded: readonly Certificate[] },
  { moment, store }: { moment: Moment; store: TrustStore },
  job: Job,
): { report: SignatureReport; judgement?: Judgement } {
  const { certificate, embedded: intermediates } = signer;
  if (!certificate) return { report };
  const { at, source } = moment;
  const timeIsClaimed = source === 'signer';
  const options = { store, intermediates, at, timeIsClaimed, mustBePinned: false, path: report.path };
  const judgement = judgeCertificate(certificate, options, job.findings);
  const trusted = judgement.trusted && report.intact;
  const trustedBy = isAmong(certificate, store.pinned) ? 'certificate' : 'authority';
  return {
    judgement,
    report: {
      ...report,
      trusted,
      trustedBy: trusted ? trustedBy : undefined,
      chain: judgement.chain.map(summarise),
      revocation: judgement.revocation,
      judgedAt: timestamp(at),
      timeSource: source,
    },
  };
}

/** For a signature that no archive has dated: the time that its signer gives could be any. */
export function judgeNow(
  signature: XmlSignature,
  about: Pick<SignatureReport, 'role' | 'path' | 'claimedTime'>,
  job: Job,
): SignatureReport {
  const terms = { moment: { at: job.now, source: 'now' }, store: job.store } as const;
  return judgeSigner(describeSignature(signature, about, job), signature, terms, job).report;
}
