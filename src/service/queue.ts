import { setTimeout as sleep } from 'node:timers/promises';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { markFailed } from '../intake/queue/failure.js';
import { transferLock } from '../intake/queue/uploads.js';
import { ifUnlocked } from '../store/locks.js';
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

interface Due {
  readonly id: string;
  readonly agency: string | null;
}

function dueTransfers({ db }: Gateway): Promise<Due[]> {
  return db
    .selectFrom('transfers')
    .select(['id', 'agency'])
    .where('status', 'in', WAITING)
    .where((eb) => eb.or([eb('retry_at', 'is', null), eb('retry_at', '<=', timestamp())]))
    .orderBy('received')
    .orderBy('id')
    .execute();
}

/** Hands waiting transfers to the workers, one at a time for each agency, so that none can hold up the rest. */
export function startQueue(
  gateway: Gateway,
  workers: Workers,
  onEnd: (status: TransferStatus, seconds: number) => void,
): Queue {
  const { settings, locks, logger } = gateway;
  const running = new Map<string, { agency: string | null; ended: Promise<void> }>();
  let stopped = false;

  async function decide(id: string): Promise<void> {
    const started = performance.now();
    try {
      const status = await workers.run(decideTransfer, id);
      if (status === undefined) return;
      const seconds = (performance.now() - started) / 1000;
      logger.info({ transfer: id, status, seconds }, 'a transfer was examined');
      onEnd(status, seconds);
    } catch (error) {
      if (stopped) return;
      // Where even this cannot be written, the transfer stays due: do not spin on it.
      await markFailed(gateway, id, error).catch(() => sleep(POLL_MS));
    }
  }

  const polling = repeat('the queue', POLL_MS, logger, async () => {
    const busy = [...running.values()].map(({ agency }) => agency);
    // A dropped package's agency is not known yet, so the drop folder gets a share of the workers.
    const share = (agency: string | null): number =>
      agency === null ? Math.ceil(settings.intake.workers / 2) : 1;
    for (const { id, agency } of await dueTransfers(gateway)) {
      if (stopped || running.size >= settings.intake.workers) return;
      if (running.has(id) || busy.filter((each) => each === agency).length >= share(agency)) continue;
      busy.push(agency);
      if (!(await ifUnlocked(locks, transferLock(id), () => Promise.resolve(true)))) continue; // Another gateway has it.
      const ended = decide(id).finally(() => {
        running.delete(id);
        polling.wake();
      });
      running.set(id, { agency, ended });
    }
  });

  return {
    wake: () => polling.wake(),
    async settled(id, signal) {
      for (let pause = 10; ; pause = Math.min(pause * 2, POLL_MS)) {
        const row = await findTransfer(gateway.db, id);
        const ended = running.get(id)?.ended;
        const open = row?.status === 'received' || row?.status === 'checking' || ended !== undefined;
        if (!open || signal.aborted || stopped) return row;
        await Promise.race([sleep(pause), ...(ended ? [ended] : [])]);
      }
    },
    async stop() {
      stopped = true;
      await polling.stop();
    },
  };
}
