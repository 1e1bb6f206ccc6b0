import { GatewayError } from '../../common/errors.js';
import type { Finding } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import type { Gateway } from '../../home/gateway.js';
import { recover } from '../../preservation/recover.js';
import { withLock } from '../../store/locks.js';
import { writeLog } from '../../store/log.js';
import type { TransferStatus } from '../../store/tables/core.js';
import { arrivalOf, findTransfer, requireTransfer, type TransferRow } from '../../store/transfers.js';
import { currentReport } from '../report/current.js';
import { reject } from '../steps/reject.js';
import { tidyUpload, transferLock } from './uploads.js';

// What staff can do to a transfer in the queue.

async function withTransfer(
  gateway: Gateway,
  id: string,
  allowed: TransferStatus[],
  act: (row: TransferRow) => Promise<void>,
): Promise<void> {
  const find = async (): Promise<TransferRow> => {
    const row = await requireTransfer(gateway.db, id);
    if (allowed.includes(row.status)) return row;
    throw new GatewayError(
      'conflict',
      `移交 ${id} 的状态是 ${row.status}，不能进行此操作。`,
      `That cannot be done to transfer ${id}, whose status is ${row.status}.`,
    );
  };
  await find(); // So as not to wait for the lock of one that is being checked.
  await withLock(gateway.locks, transferLock(id), async () => act(await find()));
}

function requeue(
  { db }: Gateway,
  id: string,
  changes: { approved_by?: string },
  entry: { actor: string; action: string },
): Promise<void> {
  return db.transaction().execute(async (trx) => {
    await trx
      .updateTable('transfers')
      .set({ ...changes, status: 'received', retry_at: null, attempts: 0 })
      .where('id', '=', id)
      .execute();
    await writeLog(trx, { ...entry, subject: id });
  });
}

/** Has a failed transfer tried again now. */
export function retryTransfer(gateway: Gateway, id: string, actor: string): Promise<void> {
  return withTransfer(gateway, id, ['failed'], () =>
    requeue(gateway, id, {}, { actor, action: 'transfer.retried' }),
  );
}

/** Lets a transfer that waits for review be sealed. It is checked again first, as the holdings may have changed. */
export function approveTransfer(gateway: Gateway, id: string, actor: string): Promise<void> {
  return withTransfer(gateway, id, ['awaiting-review'], () =>
    requeue(gateway, id, { approved_by: actor }, { actor, action: 'transfer.approved' }),
  );
}

/** Rejects a transfer that waits for review, or keeps failing, with a reason for the agency. */
export async function returnTransfer(
  gateway: Gateway,
  id: string,
  reason: string,
  actor: string,
): Promise<void> {
  if (reason.trim() === '')
    throw new GatewayError('usage', '请填写退回理由。', 'Give the reason for returning it.');
  await withTransfer(gateway, id, ['awaiting-review', 'failed'], async (row) => {
    const why = excerpt(reason.trim().replace(/\s+/g, ' '), 2000);
    const messages = text(`档案馆退回了此次移交：${why}`, `The archive returned the transfer: ${why}`);
    const returned: Finding = {
      code: 'package.returned',
      severity: 'error',
      check: 'package-structure',
      messages,
    };
    // A failed attempt may have committed before it failed.
    await recover(gateway);
    if ((await findTransfer(gateway.db, id))?.status === 'accepted') {
      throw new GatewayError(
        'conflict',
        `移交 ${id} 已被接收。`,
        `Transfer ${id} has been accepted after all.`,
      );
    }
    const before = await currentReport(gateway.db, row, 'agency');
    const report = {
      ...before,
      status: 'rejected',
      failure: undefined,
      decided: timestamp(),
      findings: [returned, ...before.findings],
    } as const;
    await reject(gateway, { arrival: arrivalOf(row), report, actor });
    await tidyUpload(gateway.uploads, id, false);
  });
}
