import { hash } from 'node:crypto';
import { join } from 'node:path';
import type { Kysely } from 'kysely';
import { inBatches } from '../../common/concurrency.js';
import { createSpool, type Spool } from '../../common/spool.js';
import type { Database } from '../../store/tables/tables.js';
import type { BackedUpRow, Counts } from './backup.js';
import { BACKED_UP, type BackedUpTable } from './tables.js';

type Row = BackedUpRow['row'];
type AnyTables = Kysely<Record<string, Record<string, unknown>>>;

const BATCH = 500;

const identityOf = ({ time, actor, action, subject, detail }: Row): string =>
  hash('sha256', JSON.stringify([time, actor, action, subject, detail]), 'base64');

/** Empties the log into a spool, and counts its equal entries. */
async function takeLog(trx: Database, taken: Spool<Row>): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (let after = 0, more = true; more;) {
    const page = trx.selectFrom('log').select('id').where('id', '>', after).orderBy('id').limit(BATCH);
    const rows = await trx.deleteFrom('log').where('id', 'in', page).returningAll().execute();
    for (const { id, ...row } of rows.sort((a, b) => a.id - b.id)) {
      after = id;
      counts.set(identityOf(row), (counts.get(identityOf(row)) ?? 0) + 1);
      await taken.add(row);
    }
    more = rows.length > 0;
  }
  return counts;
}

/** Uses one up, if any is left. */
function spend(counts: Map<string, number>, row: Row): boolean {
  const identity = identityOf(row);
  const left = counts.get(identity) ?? 0;
  if (left > 0) counts.set(identity, left - 1);
  return left > 0;
}

async function put(db: AnyTables, table: BackedUpTable, rows: readonly Row[]): Promise<void> {
  const key: readonly string[] = BACKED_UP[table];
  const others = Object.keys(rows[0] ?? {}).filter((column) => !key.includes(column));
  const insert = db.insertInto(table).values(rows);
  const replacing = insert.onConflict((conflict) =>
    conflict
      .columns(key)
      .doUpdateSet((eb) =>
        Object.fromEntries(others.map((column) => [column, eb.ref(`excluded.${column}`)])),
      ),
  );
  await (key.length > 0 ? replacing : insert).execute();
}

/**
 * Lays rows over those that are there, and removes none. The log is numbered afresh, the given entries first, and
 * an entry that both have is kept once.
 */
export async function mergeRows(
  trx: Database,
  rows: AsyncIterable<BackedUpRow> | Iterable<BackedUpRow>,
  scratch: string,
): Promise<Counts> {
  const db = trx as unknown as AnyTables;
  const present = createSpool<Row>(join(scratch, 'log.jsonl'));
  const onlyPresent = await takeLog(trx, present);
  const counts: Counts = {};
  for await (const batch of inBatches(rows, BATCH)) {
    for (const table of new Set(batch.map((each) => each.table))) {
      const own = batch.filter((each) => each.table === table).map(({ row }) => row);
      if (table === 'log') for (const row of own) spend(onlyPresent, row);
      await put(db, table, own);
      counts[table] = (counts[table] ?? 0) + own.length;
    }
  }
  for await (const batch of inBatches(present.read(), BATCH)) {
    const rest = batch.filter((row) => spend(onlyPresent, row));
    if (rest.length > 0) await put(db, 'log', rest);
  }
  return counts;
}
