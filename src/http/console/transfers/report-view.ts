import { GatewayError } from '../../../common/errors.js';
import type { Finding } from '../../../common/findings.js';
import { currentReport } from '../../../intake/report/current.js';
import type { Report } from '../../../intake/report/report.js';
import { task } from '../../../service/task.js';
import type { Database } from '../../../store/tables/tables.js';
import { requireTransfer } from '../../../store/transfers.js';

/** Which part of a report to show. With `group` (from 1), the pages are of that group's findings. */
export interface Part {
  readonly by: 'cause' | 'record';
  readonly group?: number;
  readonly page: number;
}

export interface FindingGroup {
  readonly number: number;
  readonly errors: number;
  readonly warnings: number;
  /** The first few, or one page of them. */
  readonly findings: readonly Finding[];
}

/** A report cut down to what one page shows, however long it is. */
export interface ReportView extends Omit<Report, 'findings'> {
  readonly part: Part;
  readonly pages: number;
  readonly groups: readonly FindingGroup[];
  readonly groupCount: number;
  readonly errors: number;
  readonly warnings: number;
  readonly recordCount: number;
  /** Whether a finding names a row or a line of a catalogue, so that there is something to mark. */
  readonly markable: boolean;
}

export type ReportSource =
  { readonly transfer: string; readonly reader: 'agency' | 'staff' } | { readonly dryRun: string };

const GROUPS_A_PAGE = 20;
const FINDINGS_A_PAGE = 100;
const SHOWN = { cause: 3, record: 8 } as const;
const RECORDS_SHOWN = 50;

const errorsIn = (findings: readonly Finding[]): number =>
  findings.filter(({ severity }) => severity === 'error').length;

export const isMarkable = ({ code, row, line }: Finding): boolean =>
  (row ?? line) !== undefined && !/^(package|signature|certificate)\./.test(code);

/** A report lists its errors first, so the groups that have one come first too. */
function grouped(findings: readonly Finding[], by: Part['by']): Finding[][] {
  const groups = new Map<string, Finding[]>();
  for (const finding of findings) {
    const { severity, code, element, record, path, sheet, row, line } = finding;
    const key = JSON.stringify(
      by === 'cause' ? [severity, code, element] : (record ?? [path, sheet, row ?? line]),
    );
    const group = groups.get(key) ?? [];
    group.push(finding);
    groups.set(key, group);
  }
  return [...groups.values()];
}

function viewOf({ findings, records, ...report }: Report, asked: Part): ReportView {
  const all = grouped(findings, asked.by);
  const opened = asked.group === undefined ? undefined : all[asked.group - 1];
  const size = opened ? FINDINGS_A_PAGE : GROUPS_A_PAGE;
  const pages = Math.max(Math.ceil((opened ?? all).length / size), 1);
  const page = Math.min(asked.page, pages);
  const start = (page - 1) * size;
  const summary = (group: Finding[], number: number, shown: Finding[]): FindingGroup => {
    const errors = errorsIn(group);
    return { number, errors, warnings: group.length - errors, findings: shown };
  };
  const groups = opened
    ? [summary(opened, asked.group ?? 1, opened.slice(start, start + size))]
    : all
        .slice(start, start + size)
        .map((group, index) => summary(group, start + index + 1, group.slice(0, SHOWN[asked.by])));
  const errors = errorsIn(findings);
  return {
    ...{ ...report, pages, groups, groupCount: all.length, errors, warnings: findings.length - errors },
    part: { by: asked.by, group: opened && asked.group, page },
    records: records.slice(0, RECORDS_SHOWN),
    recordCount: report.transfer?.recordCount ?? records.length,
    markable: findings.some(isMarkable),
  };
}

async function readReport(db: Database, source: ReportSource): Promise<Report> {
  if ('transfer' in source)
    return currentReport(db, await requireTransfer(db, source.transfer), source.reader);
  const row = await db
    .selectFrom('dry_runs')
    .select('report')
    .where('id', '=', source.dryRun)
    .executeTakeFirst();
  if (row) return JSON.parse(row.report) as Report;
  throw new GatewayError('not-found', '此预检结果已过期。', 'This check has expired.');
}

/** The caller has decided that the reader may see the report. */
export const viewReport = task(
  import.meta.url,
  'viewReport',
  async ({ db }, input: { source: ReportSource; part: Part }) =>
    viewOf(await readReport(db, input.source), input.part),
);
