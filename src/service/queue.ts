import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '../common/errors.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { markFailed } from '../intake/queue/failure.js';
import { transferLock } from '../intake/queue/uploads.js';
import { ifUnlocked, withLock } from '../store/locks.js';
import type { TransferStatus } from '../store/tables/core.js';
import { findTransfer, WAITING, type TransferRow } from '../store/transfers.js';
import { repeat } from './repeat.js';
import { decideTransfer } from './tasks.js';
import type { Workers } from './workers.js';

export interface Queue {
  /** Looks for work now, and not at the next poll. */
  wake(): void;
  /** The transfer's row, once it is no longer `received` or `checking`, or the wait is called off. */
  settled(id: string, signal: AbortSignal): Promise<TransferRow | undefined>;
  stop(): Promise<void>;
}

const POLL_MS = 1000;
const LONGEST_REST_MS = 60_000;
/** How long the database may take to notice that a dead worker's lock is free. */
const LOCK_WAIT_MS = 2000;
/** Reads in a row that may fail before a waiting sender is told. */
const READS_TO_TRY = 8;

interface Due {
  readonly id: string;
  readonly agency: string | null;
  readonly attempts: number;
}

function dueTransfers({ db }: Gateway): Promise<Due[]> {
  return db
    .selectFrom('transfers')
    .select(['id', 'agency', 'attempts'])
    .where('status', 'in', WAITING)
    .where((eb) => eb.or([eb('retry_at', 'is', null), eb('retry_at', '<=', timestamp())]))
    .orderBy('received')
    .orderBy('id')
    .execute();
}

/** For a worker that died or never began. It takes the lock, as by now another gateway may have the transfer. */
function recordFailure(gateway: Gateway, { id, attempts }: Due, error: unknown): Promise<boolean> {
  const record = async (): Promise<boolean> => {
    // An attempt that never began counts too, or the pause would not grow.
    await gateway.db
      .updateTable('transfers')
      .set({ attempts: attempts + 1 })
      .where('id', '=', id)
      .where('attempts', '=', attempts)
      .execute();
    await markFailed(gateway, id, error);
    return true;
  };
  return withLock(gateway.locks, transferLock(id), record, AbortSignal.timeout(LOCK_WAIT_MS));
}

/** Hands waiting transfers to the workers, one at a time for each agency, so that none can hold up the rest. */
export function startQueue(
  gateway: Gateway,
  workers: Workers,
  onEnd: (status: TransferStatus, seconds: number) => void,
): Queue {
  const { settings, locks, logger } = gateway;
  const running = new Map<string, { agency: string | null; ended: Promise<void> }>();
  // A transfer's row cannot always say when to try again: the database may be what has failed.
  const resting = new Map<string, { ms: number; until: number }>();
  let stopped = false;

  /** Whether there may be more to do at once. */
  async function decide(due: Due): Promise<boolean> {
    const { id } = due;
    const started = performance.now();
    const rest = (ms: number): unknown => resting.set(id, { ms, until: performance.now() + ms });
    try {
      const status = await workers.run(decideTransfer, id);
      if (status === undefined) return false; // Another gateway was quicker.
      const seconds = (performance.now() - started) / 1000;
      logger.info({ transfer: id, status, seconds }, 'a transfer was examined');
      onEnd(status, seconds);
      if (status === 'failed') rest(POLL_MS);
    } catch (error) {
      if (stopped) return false;
      const recorded = await recordFailure(gateway, due, error).catch((err: unknown) => {
        logger.error({ err, transfer: id, cause: errorMessage(error) }, 'a failure could not be recorded');
        return false;
      });
      rest(recorded ? POLL_MS : Math.min(2 * (resting.get(id)?.ms ?? POLL_MS), LONGEST_REST_MS));
    }
    return true;
  }

  const polling = repeat('the queue', POLL_MS, logger, async () => {
    const busy = [...running.values()].map(({ agency }) => agency);
    // A dropped package's agency is not known yet, so the drop folder gets a share of the workers.
    const share = (agency: string | null): number =>
      agency === null ? Math.ceil(settings.intake.workers / 2) : 1;
    const now = performance.now();
    for (const [id, { until }] of resting) if (until + LONGEST_REST_MS < now) resting.delete(id);
    for (const due of await dueTransfers(gateway)) {
      const { id, agency } = due;
      if (stopped || running.size >= settings.intake.workers) return;
      if (running.has(id) || (resting.get(id)?.until ?? 0) > now) continue;
      if (busy.filter((each) => each === agency).length >= share(agency)) continue;
      busy.push(agency);
      if (!(await ifUnlocked(locks, transferLock(id), () => Promise.resolve(true)))) continue; // Another gateway has it.
      const ended = decide(due).then((more) => {
        running.delete(id);
        if (more) polling.wake();
      });
      running.set(id, { agency, ended });
    }
  });

  return {
    wake: () => polling.wake(),
    async settled(id, signal) {
      for (let pause = 10, faults = 0; ; pause = Math.min(pause * 2, POLL_MS)) {
        try {
          const row = await findTransfer(gateway.db, id);
          const open = row?.status === 'received' || row?.status === 'checking' || running.has(id);
          if (!open || signal.aborted || stopped) return row;
          faults = 0;
        } catch (error) {
          // The package is safe in the queue, so one lost connection is no reason to turn its sender away.
          if (++faults >= READS_TO_TRY || signal.aborted || stopped) throw error;
        }
        const ended = running.get(id)?.ended;
        await Promise.race([sleep(pause), ...(ended ? [ended] : [])]);
      }
    },
    async stop() {
      stopped = true;
      await polling.stop();
      await Promise.all([...running.values()].map(({ ended }) => ended));
    },
  };
}
