import { text, type Text } from '../../common/text.js';
import type { Database } from '../../store/tables/tables.js';
import { arrivalOf, isDecided, readTransferText, type TransferRow } from '../../store/transfers.js';
import type { Report } from './report.js';

const FOR_THE_AGENCY = text(
  '移交包已妥善保存，无需重新提交。',
  'The package is safely stored; there is no need to send it again.',
);

/** A transfer's report as it stands. Only staff are told the cause of a failure, which may name the server's paths. */
export async function currentReport(
  db: Database,
  row: TransferRow,
  reader: 'agency' | 'staff',
): Promise<Report> {
  const { status } = row;
  const stored =
    isDecided(status) || status === 'awaiting-review' ? await readTransferText(db, row, 'report') : undefined;
  if (stored !== undefined) return JSON.parse(stored) as Report;
  const { id, ...arrival } = arrivalOf(row);
  const cause =
    reader === 'staff' && row.failure !== null ? (JSON.parse(row.failure) as Text) : FOR_THE_AGENCY;
  return {
    ...{ id, status, arrival, checks: [], findings: [], omittedFindings: 0, records: [] },
    ...(status === 'failed' && { failure: cause }),
    ...(status === 'checking' &&
      row.progress !== null && { progress: JSON.parse(row.progress) as Report['progress'] }),
  };
}
