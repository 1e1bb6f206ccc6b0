import { certificatesOf } from '../agencies/certificates.js';
import type { ByteSource } from '../common/bytes.js';
import { forEach } from '../common/concurrency.js';
import { excerpt, text } from '../common/text.js';
import { MANIFEST_NAME } from '../envelope/manifest.js';
import type { Gateway } from '../home/gateway.js';
import { findAccepted } from '../store/transfers.js';
import type { Judgement } from '../trust/judge.js';
import { examineMaterial, type Examined, type ExamineOptions } from './examine.js';
import { FILES_IN_FLIGHT } from './file-ledger.js';
import type { Examination } from './material.js';
import { createHoldingsCheck } from './steps/check-holdings.js';
import { identifySender, judgeSender, type Sender } from './steps/identify-sender.js';
import { openSubmission, type Submission } from './steps/open-submission.js';

export interface Identified {
  readonly submission: Submission;
  readonly sender?: Sender;
}

export type Outcome =
  /** The very package that an earlier transfer brought, and whole. */
  { readonly sameAs: string } | { readonly examined?: Examined; readonly judgement?: Judgement };

/** The first half of the checks: what was sent, and by whom. */
export async function identifySubmission(
  gateway: Gateway,
  source: ByteSource,
  sentBy: string | undefined,
  examination: Examination,
): Promise<Identified | undefined> {
  const known = sentBy === undefined ? [] : await certificatesOf(gateway.db, sentBy);
  const submission = await openSubmission(
    source,
    known.map(({ certificate }) => certificate),
    examination,
  );
  return (
    submission && {
      submission,
      sender: await identifySender(gateway, submission, sentBy, examination.findings),
    }
  );
}

/** The second half: the certificate, the records and the files, against what the archive holds. */
export async function examineSubmission(
  gateway: Gateway,
  { submission, sender }: Identified,
  { received, onRecord }: { received: string; onRecord: ExamineOptions['onRecord'] },
  examination: Examination,
): Promise<Outcome> {
  const { findings } = examination;
  const { id, recordCount, correction } = submission.header;
  // Only the agency's own signature earns an answer about what the archive holds.
  const signer = sender?.signatory && sender.agency;
  const earlier = signer && (await findAccepted(gateway.db, signer.code, id));
  if (earlier?.digest === submission.digest) {
    await forEach(submission.files.values(), FILES_IN_FLIGHT, (file) =>
      file.verify(findings, () => undefined),
    );
    return findings.hasErrors ? {} : { sameAs: earlier.id };
  }
  if (earlier) {
    const words = text(
      `移交编号“${excerpt(id)}”已用于另一次移交（${earlier.id}）。请换一个编号（--id）。`,
      `The id "${excerpt(id)}" has been used for another transfer (${earlier.id}). Choose another with --id.`,
    );
    findings.error('duplicates', 'package.id-used', words, { path: MANIFEST_NAME });
  }
  const judgement = sender && (await judgeSender(gateway, submission, { sender, received }, findings));
  const isCorrection = correction !== undefined;
  const checkHoldings = signer && (await createHoldingsCheck(gateway.db, signer, isCorrection, findings));
  const options = { agency: sender?.agency, checkHoldings, isCorrection, recordCount, onRecord };
  return { judgement, examined: await examineMaterial(submission, options, examination) };
}
