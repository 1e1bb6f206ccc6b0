import type { Digest } from '../../common/digest.js';
import type { CheckResult, Finding, Findings } from '../../common/findings.js';
import { presentFinding, type PresentedFinding } from '../../common/present.js';
import type { Lang, Text } from '../../common/text.js';
import type { TransferStatus } from '../../store/tables/core.js';
import type { Arrival } from '../../store/transfers.js';
import type { Submission } from '../steps/open-submission.js';

export interface ReportedRecord {
  readonly code: string;
  readonly version?: number;
  readonly identifier?: string;
  readonly package?: string;
  readonly elements?: Readonly<Record<string, readonly string[]>>;
}

/** What the package says of itself. */
export interface ReportedTransfer {
  readonly id: string;
  readonly agency?: string;
  readonly archive?: string;
  readonly title: string;
  readonly description?: string;
  readonly correction?: string;
  readonly created: string;
  readonly recordCount: number;
  readonly byteCount: number;
  readonly digest: Digest;
}

export interface Report {
  /** The gateway's id for the transfer, or `dry-run`. */
  readonly id: string;
  readonly status: TransferStatus;
  readonly transfer?: ReportedTransfer;
  /** How and when it came, and when it was decided. */
  readonly arrival?: Omit<Arrival, 'id'>;
  readonly decided?: string;
  readonly progress?: { readonly state: Text; readonly done?: number; readonly total?: number };
  /** Why the gateway could not finish, when the status is `failed`. */
  readonly failure?: Text;
  readonly checks: readonly CheckResult[];
  readonly findings: readonly Finding[];
  /** How many more findings there were than a report lists. */
  readonly omittedFindings: number;
  readonly records: readonly ReportedRecord[];
}

export interface PresentedReport extends Report {
  readonly findings: readonly PresentedFinding[];
}

export const DRY_RUN = 'dry-run';

export function describeTransfer({ header, byteCount, digest }: Submission): ReportedTransfer {
  return { ...header, byteCount, digest };
}

/** Errors first; then in the order of the files, the package's own faults leading. */
function inReadingOrder(findings: readonly Finding[]): Finding[] {
  const rank = ({ severity, code }: Finding): number =>
    (severity === 'error' ? 0 : 2) + (/^(package|signature|certificate)\./.test(code) ? 0 : 1);
  const compare = (a = '', b = ''): number => (a < b ? -1 : Number(a > b));
  return findings.toSorted(
    (a, b) =>
      rank(a) - rank(b) ||
      compare(a.path, b.path) ||
      compare(a.sheet, b.sheet) ||
      (a.row ?? a.line ?? 0) - (b.row ?? b.line ?? 0),
  );
}

type Results = 'checks' | 'findings' | 'omittedFindings';

export function buildReport({ records, ...about }: Omit<Report, Results>, findings: Findings): Report {
  return {
    ...about,
    checks: findings.checks(),
    findings: inReadingOrder(findings.list),
    omittedFindings: findings.omitted,
    records,
  };
}

/** A report as JSON gives it, each finding with a `message` in one language. */
export function presentReport(report: Report, lang: Lang): PresentedReport {
  return { ...report, findings: report.findings.map((finding) => presentFinding(finding, lang)) };
}

/** A report as it is stored and sealed. Its findings keep both languages. */
export function reportJson(report: Report): string {
  return `${JSON.stringify(presentReport(report, 'zh'))}\n`;
}
