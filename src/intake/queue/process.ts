import { withSource } from '../../common/bytes.js';
import type { Progress } from '../../common/progress.js';
import { timestamp } from '../../common/time.js';
import type { Gateway } from '../../home/gateway.js';
import { ifUnlocked } from '../../store/locks.js';
import type { TransferStatus } from '../../store/tables/core.js';
import { arrivalOf, findTransfer, isDecided, WAITING } from '../../store/transfers.js';
import { runPipeline } from '../pipeline.js';
import { markFailed } from './failure.js';
import { openUpload, tidyUpload, transferLock } from './uploads.js';

const PROGRESS_EVERY_MS = 500;

/** Shows progress in the transfer's row, now and then, without waiting for the database. */
function progressInRow(
  { db }: Gateway,
  id: string,
  signal: AbortSignal,
): { progress: Progress; written: () => Promise<unknown> } {
  let writing: Promise<unknown> | undefined;
  let last = Date.now();
  return {
    written: () => writing ?? Promise.resolve(),
    progress(state, done, total) {
      signal.throwIfAborted();
      if (writing || Date.now() - last < PROGRESS_EVERY_MS) return;
      last = Date.now();
      writing = db
        .updateTable('transfers')
        .set({ progress: JSON.stringify({ state, done, total }) })
        .where('id', '=', id)
        .where('status', '=', 'checking')
        .execute()
        .catch(() => undefined) // The work itself meets whatever is wrong with the database.
        .finally(() => (writing = undefined));
    },
  };
}

/** Takes a queued transfer through the pipeline, and gives its status; or undefined if another has it in hand. */
export function processTransfer(
  gateway: Gateway,
  id: string,
  signal: AbortSignal,
): Promise<TransferStatus | undefined> {
  const { db, uploads } = gateway;
  return ifUnlocked(gateway.locks, transferLock(id), async () => {
    const row = await db
      .updateTable('transfers')
      .set((eb) => ({ status: 'checking', attempts: eb('attempts', '+', 1), retry_at: null }))
      .where('id', '=', id)
      .where('status', 'in', WAITING)
      .where((eb) => eb.or([eb('retry_at', 'is', null), eb('retry_at', '<=', timestamp())]))
      .returningAll()
      .executeTakeFirst();
    if (!row) return undefined;
    const { progress, written } = progressInRow(gateway, id, signal);
    try {
      await withSource(openUpload(uploads, id), (source) =>
        runPipeline(gateway, { arrival: arrivalOf(row), source, progress, signal }),
      );
    } catch (error) {
      // One that was stopped stays `checking`, and is taken up again at the next start.
      if (!signal.aborted) await markFailed(gateway, id, error);
    }
    await written();
    const status = (await findTransfer(db, id))?.status;
    if (status && isDecided(status)) await tidyUpload(uploads, id, status === 'accepted');
    return status;
  });
}
