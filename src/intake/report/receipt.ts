import { digestOf, type Digest } from '../../common/digest.js';
import { presentFinding } from '../../common/present.js';
import type { CommitHeader } from '../../envelope/manifest.js';
import type { Settings } from '../../home/settings.js';
import type { Signer } from '../../trust/signer.js';
import { signCanonicalXml } from '../../trust/xmldsig/sign-canonical.js';
import { element, leaf, lines } from '../../xml/write.js';
import type { Report } from './report.js';

const NAMESPACE = 'urn:archive-gateway:receipt:1';
const ERRORS_LISTED = 100;

export interface ReceiptParts {
  readonly report: Report;
  /** The report as it is stored. */
  readonly reportText: string;
  readonly archive: Settings['archive'];
  /** For an acceptance: its place in the chain, and the digest of the list of its record packages. */
  readonly link?: { readonly header: CommitHeader; readonly recordsDigest: Digest };
}

/** The archive's signed word on what it received and what it decided. */
export function writeReceipt({ report, reportText, archive, link }: ReceiptParts, signer: Signer): string {
  const { transfer, arrival } = report;
  const errors = report.findings.filter(({ severity }) => severity === 'error').slice(0, ERRORS_LISTED);
  const body = lines(
    leaf('id', report.id),
    leaf('archive', archive.code),
    leaf('archiveName', archive.name),
    leaf('agency', arrival?.agency ?? transfer?.agency),
    leaf('transferId', transfer?.id),
    leaf('title', transfer?.title),
    leaf('status', report.status),
    leaf('received', arrival?.received),
    leaf('decided', report.decided),
    leaf('submission', transfer?.digest),
    leaf('recordCount', transfer?.recordCount),
    leaf('byteCount', transfer?.byteCount),
    leaf('report', digestOf(reportText)),
    leaf('records', link?.recordsDigest),
    leaf('sequence', link?.header.sequence),
    leaf('previous', link?.header.previous),
    errors.map((finding) => element('error', { code: finding.code }, presentFinding(finding, 'zh').message)),
  );
  return signCanonicalXml(element('receipt', { xmlns: NAMESPACE }, body), signer);
}
