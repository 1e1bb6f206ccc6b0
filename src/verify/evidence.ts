import { readAll } from '../common/bytes.js';
import { digestOf } from '../common/digest.js';
import { Findings } from '../common/findings.js';
import { text } from '../common/text.js';
import type { Manifest } from '../envelope/manifest.js';
import type { PackageFile } from '../envelope/open.js';
import { readManifest } from '../envelope/read-manifest.js';
import { findCertificates, type Certificate } from '../trust/certificate.js';
import { buildChain } from '../trust/chain.js';
import { findCrls } from '../trust/crl.js';
import type { TrustStore } from '../trust/judge.js';
import { verifyXml } from '../trust/xmldsig/verify.js';
import { dateOf, describeSignature, judgeSigner } from './signature.js';
import type { Job, SignatureReport } from './verification.js';

const SUBMISSION = 'submission/package.xml';
const EXPORTED = 'evidence/package.xml';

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
  job.findings.error('digests', 'package.evidence-mismatch', message, { path: EXPORTED });
}

/** The agency's own signature, kept inside a transfer package or an export. */
export async function verifyEvidence(sealed: Sealed, job: Job): Promise<SignatureReport[]> {
  const { manifest, sealIsTrusted } = sealed;
  if (manifest.kind !== 'transfer' && manifest.kind !== 'export') return [];
  const path = manifest.kind === 'transfer' ? SUBMISSION : EXPORTED;
  const bytes = await contentOf(sealed, path, job);
  if (!bytes) return [];
  const chain = findCertificates((await contentOf(sealed, 'trust/chain.pem', job)) ?? '');
  const candidates = [...chain, ...job.store.pinned];
  const { limits, findings } = job;
  const { covered = '', signature } = await verifyXml(
    bytes,
    { limits, path, weak: 'warn', candidates },
    findings,
  );
  if (!signature) return [];
  const inner = (await readManifest(covered, limits, new Findings()))?.manifest;
  const claimedTime = inner?.kind === 'submission' ? inner.transfer.created : undefined;
  const described = describeSignature(signature, { role: 'agency', path, claimedTime }, job);
  const { certificate } = signature;

  if ('record' in manifest) {
    checkNamed(bytes, manifest.record.submission, job);
    // An export does not say when the submission was received, so the archive's judgement then is not repeated.
    const trusted = sealIsTrusted && described.intact && certificate !== undefined;
    return [{ ...described, trusted, trustedBy: trusted ? 'seal' : undefined }];
  }
  const received = receivedIn(await contentOf(sealed, 'commit.json', job));
  const at = received ?? dateOf(manifest.commit.sealed) ?? job.now;
  const crls = [...findCrls((await contentOf(sealed, 'trust/crls.pem', job)) ?? ''), ...job.store.crls];
  const signer = { certificate, embedded: [...chain, ...signature.embedded] };
  if (!sealIsTrusted || !certificate) {
    // Without a trusted seal, the time of receipt is anybody's word.
    const terms = { moment: { at: job.now, source: 'now' }, store: job.store } as const;
    return [judgeSigner(described, signer, terms, job).report];
  }
  const store = { ...keptStore(certificate, chain, at), crls };
  const { report } = judgeSigner(described, signer, { moment: { at, source: 'seal' }, store }, job);
  return [{ ...report, trustedBy: report.trusted ? 'seal' : undefined }];
}
