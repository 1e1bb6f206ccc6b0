import { sql } from 'kysely';
import { timestamp } from '../common/time.js';
import { dialectOf } from './database/dialect.js';
import { ifUnlocked, withLock, type Locks } from './locks.js';
import { readState, writeState } from './state.js';
import type { Database } from './tables/tables.js';

// A change is stamped before it commits. A harvester that was told a later time in between would never ask
// for it, so a writer first announces itself, and until it commits harvesters are told the announced time.

const LOCK = 'publication';
const ANNOUNCED = 'clock.announced';
const LATEST = 'clock.latest';

/** The time on the one clock that all the gateways of a database share. */
async function now(db: Database): Promise<string> {
  if (dialectOf(db) === 'sqlite') return timestamp();
  const { rows } = await sql<{ now: Date }>`select clock_timestamp() as now`.execute(db);
  return timestamp(rows[0]?.now);
}

/**
 * Runs a transaction that changes what harvesters see. Such transactions run one at a time, and their stamps
 * never go backwards.
 */
export function stampedTransaction<T>(
  { db, locks }: { db: Database; locks: Locks },
  work: (trx: Database, stamp: string) => Promise<T>,
): Promise<T> {
  return withLock(locks, LOCK, async () => {
    await writeState(db, ANNOUNCED, await now(db));
    try {
      return await db.transaction().execute(async (trx) => {
        const [time, latest = ''] = [await now(trx), await readState(trx, LATEST)];
        const stamp = time > latest ? time : latest;
        const result = await work(trx, stamp);
        await writeState(trx, LATEST, stamp);
        await writeState(trx, ANNOUNCED, undefined);
        return result;
      });
    } catch (error) {
      await writeState(db, ANNOUNCED, undefined).catch(() => undefined); // Else `clearAnnouncement` will.
      throw error;
    }
  });
}

/** A time such that every change not yet visible will be stamped at or after it. Read it before the data. */
export async function harvestTime(db: Database): Promise<string> {
  const time = await now(db);
  const announced = await readState(db, ANNOUNCED);
  return announced !== undefined && announced < time ? announced : time;
}

/** Forgets the announcement of a writer that has died. */
export async function clearAnnouncement({ db, locks }: { db: Database; locks: Locks }): Promise<void> {
  if ((await readState(db, ANNOUNCED)) === undefined) return;
  await ifUnlocked(locks, LOCK, () => writeState(db, ANNOUNCED, undefined));
}
