import { readEep, type EepSignature } from '../catalogue/eep/read.js';
import type { ByteSource } from '../common/bytes.js';
import { Findings } from '../common/findings.js';
import { text } from '../common/text.js';
import type { PackageFile } from '../envelope/open.js';
import { isAmong, isValidAt, summarise, type Certificate } from '../trust/certificate.js';
import type { Enclosed } from './evidence.js';
import { dateOf, judgeSigner, type Moment } from './signature.js';
import { UNREADABLE, type Examined, type Job, type SignatureReport } from './verification.js';

/** The signed time of creation counts only where a seal's later expiry would otherwise spoil the file. */
function momentOf({ certificate }: EepSignature, created: string | undefined, job: Job): Moment {
  const { seals = [], now } = job;
  const claimed = dateOf(created);
  const isExpiredSeal = certificate && isAmong(certificate, seals) && certificate.notAfter < now;
  return isExpiredSeal && claimed && isValidAt(certificate, claimed)
    ? { at: claimed, source: 'signer' }
    : { at: now, source: 'now' };
}

function describe(signature: EepSignature): SignatureReport {
  const { id, kind, outcome, algorithm, weak, time, certificate } = signature;
  return {
    role: kind === 'lock' ? 'eep-lock' : 'eep',
    ...{ path: id, outcome, intact: outcome === 'valid', trusted: false, algorithm, weak, claimedTime: time },
    certificate: certificate && summarise(certificate),
    chain: [],
    revocation: 'unknown',
  };
}

function judge(signature: EepSignature, created: string | undefined, job: Job): SignatureReport {
  const terms = { moment: momentOf(signature, created, job), store: job.store };
  return judgeSigner(describe(signature), signature, terms, job).report;
}

/** In an EEP that was a submission by itself, the signature under the certificate that the archive accepted. */
export async function acceptedEepSignature(
  file: PackageFile,
  accepted: Certificate,
  job: Job,
): Promise<Enclosed | undefined> {
  const { path } = file.listed;
  // What else was found in it at intake is in the transfer's report.
  const eep = await readEep(file, { path, limits: job.limits }, new Findings());
  const signature = eep?.signatures.find(
    ({ kind, certificate }) => kind === 'signature' && certificate?.fingerprint === accepted.fingerprint,
  );
  if (signature) return { ...signature, report: { ...describe(signature), role: 'agency', path } };
  const message = text(
    '所附的封装包中没有可用档案馆所认可的证书验证的签名。',
    'The enclosed EEP has no signature that verifies with the certificate that the archive accepted.',
  );
  job.findings.error('signature', 'signature.invalid', message, { path });
  return undefined;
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
  const current = eep.signatures.map((signature) => judge(signature, eep.created, job));
  // The current layer's signature covers the earlier ones, so whose they are is reported but decides nothing.
  const aside = { ...job, findings: new Findings() };
  const earlier = eep.earlierSignatures.map((signature): SignatureReport => ({
    ...judge(signature, undefined, aside),
    role: 'eep-earlier',
  }));
  return {
    subject: { kind: 'eep', files: eep.files.length },
    signatures: [...current, ...earlier],
  };
}
