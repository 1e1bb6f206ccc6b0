import { readAll } from '../common/bytes.js';
import { digestOf } from '../common/digest.js';
import { Findings } from '../common/findings.js';
import { text } from '../common/text.js';
import type { Manifest } from '../envelope/manifest.js';
import type { PackageFile } from '../envelope/open.js';
import { readManifest } from '../envelope/read-manifest.js';
import { COMMIT_FILES, RECORD_FILES } from '../preservation/layout.js';
import { findCertificates, type Certificate } from '../trust/certificate.js';
import { buildChain } from '../trust/chain.js';
import { findCrls } from '../trust/crl.js';
import type { TrustStore } from '../trust/judge.js';
import { verifyXml } from '../trust/xmldsig/verify.js';
import { dateOf, describeSignature, judgeSigner } from './signature.js';
import type { Job, SignatureReport } from './verification.js';

/** An archive's package, with those of its files that match their digests. */
interface Sealed {
  readonly manifest: Manifest;
  readonly files: ReadonlyMap<string, PackageFile>;
  readonly sealIsTrusted: boolean;
}

async function contentOf({ files }: Sealed, path: string, job: Job): Promise<Buffer | undefined> {
  const file = files.get(path);
  if (!file) return undefined;
  const limit = job.limits.manifestBytes;
  if (file.size <= limit) return readAll(file);
  const message = text(
    `文件有 ${file.size} 字节，超过 ${limit} 字节的上限，无法核验。`,
    `The file has ${file.size} bytes, over the limit of ${limit}, and cannot be examined.`,
  );
  job.findings.error('package-structure', 'package.too-large', message, { path });
  return undefined;
}

function receivedIn(commit: Buffer | undefined): Date | undefined {
  try {
    const { received } = JSON.parse(commit?.toString() ?? '') as { received?: unknown };
    return typeof received === 'string' ? dateOf(received) : undefined;
  } catch {
    return undefined; // The time of sealing, a little later, stands in.
  }
}

/**
 * What the archive relied on at receipt, taken on its seal's word. It may have accepted a registered certificate
 * whose chain it had not validated, so a kept chain that is not sound is left aside and not held against it.
 */
function keptStore(signer: Certificate, chain: Certificate[], at: Date): Omit<TrustStore, 'crls'> {
  const authorities = chain.slice(1).slice(-1);
  const { faults } = buildChain(signer, { authorities, intermediates: chain, at });
  return { pinned: [signer], authorities: faults.length === 0 ? authorities : [] };
}

function checkNamed(bytes: Buffer, named: string, job: Job): void {
  const digest = digestOf(bytes);
  if (digest === named) return;
  const message = text(
    `所附的移交单位 package.xml（${digest}）不是此档案所记载的那一份（${named}）。`,
    `The agency's package.xml that is enclosed (${digest}) is not the one that the record names (${named}).`,
  );
  job.findings.error('digests', 'package.evidence-mismatch', message, { path: RECORD_FILES.evidence });
}

/** An agency's signature whose certificate is yet to be judged. */
export interface Enclosed {
  readonly report: SignatureReport;
  readonly certificate?: Certificate;
  readonly embedded: readonly Certificate[];
}

async function signatureOn(
  bytes: Buffer,
  path: string,
  known: Certificate[],
  job: Job,
): Promise<Enclosed | undefined> {
  const { limits, findings } = job;
  const options = { limits, path, weak: 'warn', candidates: [...known, ...job.store.pinned] } as const;
  const { covered = '', signature } = await verifyXml(bytes, options, findings);
  if (!signature) return undefined;
  const inner = (await readManifest(covered, limits, new Findings()))?.manifest;
  const claimedTime = inner?.kind === 'submission' ? inner.transfer.created : undefined;
  return { ...signature, report: describeSignature(signature, { role: 'agency', path, claimedTime }, job) };
}

/** A submission is a signed package.xml or, where there is none, an EEP that came by itself. */
async function submissionIn(sealed: Sealed, chain: Certificate[], job: Job): Promise<Enclosed | undefined> {
  if (sealed.manifest.files.some(({ path }) => path === COMMIT_FILES.manifest)) {
    const bytes = await contentOf(sealed, COMMIT_FILES.manifest, job);
    return bytes && signatureOn(bytes, COMMIT_FILES.manifest, chain, job);
  }
  const eep = [...sealed.files.values()].find(({ listed }) => listed.path.startsWith(COMMIT_FILES.submitted));
  const [accepted] = chain;
  if (!eep || !accepted) return undefined;
  const { acceptedEepSignature } = await import('./eep.js');
  return acceptedEepSignature(eep, accepted, job);
}

async function judgeAtReceipt(
  sealed: Sealed,
  sealedAt: string,
  job: Job,
): Promise<SignatureReport | undefined> {
  const chain = findCertificates((await contentOf(sealed, COMMIT_FILES.chain, job)) ?? '');
  const enclosed = await submissionIn(sealed, chain, job);
  if (!enclosed) return undefined;
  const { certificate } = enclosed;
  const signer = { certificate, embedded: [...chain, ...enclosed.embedded] };
  if (!sealed.sealIsTrusted || !certificate) {
    // Without a trusted seal, the time of receipt is anybody's word.
    const terms = { moment: { at: job.now, source: 'now' }, store: job.store } as const;
    return judgeSigner(enclosed.report, signer, terms, job).report;
  }
  const at = receivedIn(await contentOf(sealed, COMMIT_FILES.commit, job)) ?? dateOf(sealedAt) ?? job.now;
  const crls = [...findCrls((await contentOf(sealed, COMMIT_FILES.crls, job)) ?? ''), ...job.store.crls];
  const store = { ...keptStore(certificate, chain, at), crls };
  const { report } = judgeSigner(enclosed.report, signer, { moment: { at, source: 'seal' }, store }, job);
  return { ...report, trustedBy: report.trusted ? 'seal' : undefined };
}

/** An export does not say when the submission was received, so the archive's judgement then is not repeated. */
async function takeOnSeal(sealed: Sealed, named: string, job: Job): Promise<SignatureReport | undefined> {
  const bytes = await contentOf(sealed, RECORD_FILES.evidence, job);
  if (!bytes) return undefined;
  checkNamed(bytes, named, job);
  const enclosed = await signatureOn(bytes, RECORD_FILES.evidence, [], job);
  if (!enclosed) return undefined;
  const trusted = sealed.sealIsTrusted && enclosed.report.intact;
  return { ...enclosed.report, trusted, trustedBy: trusted ? 'seal' : undefined };
}

/** The agency's own signature, kept inside a transfer package or an export. */
export async function verifyEvidence(sealed: Sealed, job: Job): Promise<SignatureReport | undefined> {
  const { manifest } = sealed;
  if (manifest.kind === 'transfer') return judgeAtReceipt(sealed, manifest.commit.sealed, job);
  return manifest.kind === 'export' ? takeOnSeal(sealed, manifest.record.submission, job) : undefined;
}
