import { requireAgency } from '../agencies/agencies.js';
import type { ByteSource } from '../common/bytes.js';
import { text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { elementsOf } from '../profiles/record.js';
import { findTransfer } from '../store/transfers.js';
import { examineSubmission, identifySubmission } from './examine-submission.js';
import { examineMaterial, type ExaminedRecord } from './examine.js';
import { openFolder, type Folder } from './folder.js';
import type { Examination, Material } from './material.js';
import { buildReport, describeTransfer, DRY_RUN, type Report, type ReportedRecord } from './report/report.js';
import { createHoldingsCheck } from './steps/check-holdings.js';
import { openSubmission, type Submission } from './steps/open-submission.js';

export interface DryRun {
  /** With a home, the sender and the holdings are checked too. */
  readonly gateway?: Gateway;
  /** The agency that is asking, where one is. */
  readonly agency?: string;
  /** Whether the report gives each record's values. */
  readonly values?: boolean;
}

export interface Checked {
  readonly report: Report;
  /** What was examined, where it could be opened. */
  readonly material?: Material;
}

/** Gathers a dry run's records, and makes its report. */
export function createDryReport(
  { findings }: Examination,
  values = false,
): { onRecord: (examined: ExaminedRecord) => void; finish: (submission?: Submission) => Report } {
  const records: ReportedRecord[] = [];
  return {
    onRecord: ({ record }) =>
      void records.push({ code: record.code, ...(values && { elements: elementsOf(record) }) }),
    finish(submission) {
      const status = findings.hasErrors ? 'rejected' : 'accepted';
      return buildReport(
        { id: DRY_RUN, status, transfer: submission && describeTransfer(submission), records },
        findings,
      );
    },
  };
}

/** What the gateway would say of a package. Nothing is stored. */
export async function checkPackage(
  source: ByteSource,
  { gateway, agency, values }: DryRun,
  examination: Examination,
): Promise<Checked> {
  const { findings } = examination;
  const { onRecord, finish } = createDryReport(examination, values);
  if (!gateway) {
    const submission = await openSubmission(source, [], examination);
    findings.skipped(
      'certificate',
      text('没有主目录，不知道单位登记的证书', "Without a home, the agency's certificates are unknown"),
    );
    if (submission)
      await examineMaterial(
        submission,
        { recordCount: submission.header.recordCount, onRecord },
        examination,
      );
    return { report: finish(submission), material: submission };
  }
  const identified = await identifySubmission(gateway, source, agency, examination);
  if (!identified) return { report: finish() };
  const outcome = await examineSubmission(
    gateway,
    identified,
    { received: timestamp(), onRecord },
    examination,
  );
  if ('sameAs' in outcome) {
    const { submission, sender } = identified;
    const day = (await findTransfer(gateway.db, outcome.sameAs))?.decided ?? '';
    const words = text(
      `此移交包已于 ${day} 接收（${outcome.sameAs}），再次提交将得到原回执。`,
      `This package was accepted at ${day} (${outcome.sameAs}); sent again, it gets its first receipt.`,
    );
    findings.warning('duplicates', 'package.already-accepted', words);
    await examineMaterial(
      submission,
      { agency: sender?.agency, recordCount: submission.header.recordCount, onRecord },
      examination,
    );
  }
  return { report: finish(identified.submission), material: identified.submission };
}

/** What the gateway would say of a catalogue, with its files or without. Nothing is stored. */
export async function checkFolder(
  folder: Folder,
  { gateway, agency: code, values }: DryRun,
  examination: Examination,
): Promise<Checked> {
  const { onRecord, finish } = createDryReport(examination, values);
  const agency = gateway && code !== undefined ? await requireAgency(gateway.db, code) : undefined;
  const checkHoldings =
    gateway && agency && (await createHoldingsCheck(gateway.db, agency, false, examination.findings));
  const material = await openFolder(folder, examination);
  await examineMaterial(material, { agency, checkHoldings, onRecord }, examination);
  return { report: finish(), material };
}
