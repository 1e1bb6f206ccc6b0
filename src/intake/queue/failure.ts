import { describeError } from '../../common/errors.js';
import { timestamp } from '../../common/time.js';
import type { Gateway } from '../../home/gateway.js';
import { writeLog } from '../../store/log.js';
import { findTransfer, WAITING } from '../../store/transfers.js';

const LONGEST_PAUSE_SECONDS = 900;

/** Marks a transfer as failed, to be tried again after a pause that doubles each time. */
export async function markFailed(gateway: Gateway, id: string, error: unknown): Promise<void> {
  const { db, settings, logger } = gateway;
  logger.error({ err: error, transfer: id }, 'a transfer failed');
  const attempts = (await findTransfer(db, id))?.attempts ?? 1;
  const pause = Math.min(
    settings.intake.retrySeconds * 2 ** Math.max(attempts - 1, 0),
    LONGEST_PAUSE_SECONDS,
  );
  const failure = describeError(error);
  await db
    .updateTable('transfers')
    .set({
      status: 'failed',
      failure: JSON.stringify(failure),
      progress: null,
      retry_at: timestamp(new Date(Date.now() + pause * 1000)),
    })
    .where('id', '=', id)
    .where('status', 'in', WAITING)
    .execute();
  if (attempts <= 1)
    await writeLog(db, { actor: 'gateway', action: 'transfer.failed', subject: id, detail: failure.en });
}
