import { readEep, type Eep } from '../catalogue/eep/read.js';
import type { ByteSource } from '../common/bytes.js';
import { text } from '../common/text.js';
import { isAmong, isValidAt, summarise } from '../trust/certificate.js';
import { dateOf, judgeSigner, type Moment } from './signature.js';
import { UNREADABLE, type Examined, type Job, type SignatureReport } from './verification.js';

type EepSignature = Eep['signatures'][number];

/** No signature covers an EEP's 签名时间, so it counts only where a seal's expiry would otherwise spoil the file. */
function momentOf({ certificate, time }: EepSignature, { seals = [], now }: Job): Moment {
  const claimed = dateOf(time);
  const isExpiredSeal = certificate && isAmong(certificate, seals) && certificate.notAfter < now;
  return isExpiredSeal && claimed && isValidAt(certificate, claimed)
    ? { at: claimed, source: 'signer' }
    : { at: now, source: 'now' };
}

function judge(signature: EepSignature, job: Job): SignatureReport {
  const { id, kind, outcome, algorithm, weak, time, certificate } = signature;
  const described: SignatureReport = {
    role: kind === 'lock' ? 'eep-lock' : 'eep',
    ...{ path: id, outcome, intact: outcome === 'valid', trusted: false, algorithm, weak, claimedTime: time },
    certificate: certificate && summarise(certificate),
    chain: [],
    revocation: 'unknown',
  };
  if (outcome !== 'valid') return described;
  return judgeSigner(described, signature, { moment: momentOf(signature, job), store: job.store }, job)
    .report;
}

/** A DA/T 48 encapsulation package (电子文件封装包). */
export async function verifyEep(source: ByteSource, job: Job): Promise<Examined> {
  const { name: path, limits, scratch, findings } = job;
  const eep = await readEep(source, { path, limits, scratch }, findings);
  if (!eep) return UNREADABLE;
  if (eep.signatures.length === 0) {
    const message = text(
      '封装包没有电子签名，无法证明其未被改动。',
      'The EEP has no signature, so nothing shows that it is unchanged.',
    );
    findings.error('signature', 'signature.missing', message, { path });
  }
  return {
    subject: { kind: 'eep', files: eep.files.length },
    signatures: eep.signatures.map((signature) => judge(signature, job)),
  };
}
