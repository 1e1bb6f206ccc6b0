import { createHash } from 'node:crypto';
import { replaceFile } from '../../common/files.js';
import { timestamp } from '../../common/time.js';
import type { Gateway } from '../../home/gateway.js';
import { writeLog } from '../../store/log.js';
import type { Database } from '../../store/tables/tables.js';
import { BACKED_UP_TABLES, type BackedUpTable } from './tables.js';

// A backup is JSON Lines: a heading, a line for each row, and the SHA-256 of all the lines before the last.

export const BACKUP_KIND = 'archive-gateway backup';
export const BACKUP_FORMAT = 1;

export interface Heading {
  readonly kind: typeof BACKUP_KIND;
  readonly format: number;
  readonly archive: string;
  readonly created: string;
}

export interface BackedUpRow {
  readonly table: BackedUpTable;
  readonly row: Readonly<Record<string, unknown>>;
}

/** How many rows each table has. */
export type Counts = Partial<Record<BackedUpTable, number>>;

async function* rowsOf(db: Database, table: BackedUpTable): AsyncGenerator<BackedUpRow['row']> {
  if (table !== 'log') return yield* await db.selectFrom(table).selectAll().execute();
  for (let after = 0, more = true; more;) {
    const rows = await db
      .selectFrom('log')
      .selectAll()
      .where('id', '>', after)
      .orderBy('id')
      .limit(2000)
      .execute();
    for (const { id, ...row } of rows) {
      after = id;
      yield row;
    }
    more = rows.length > 0;
  }
}

async function* lines(db: Database, heading: Heading, counts: Counts): AsyncGenerator<string> {
  const hash = createHash('sha256');
  let chunk = `${JSON.stringify(heading)}\n`;
  for (const table of BACKED_UP_TABLES) {
    let count = 0;
    for await (const row of rowsOf(db, table)) {
      count += 1;
      chunk += `${JSON.stringify({ table, row })}\n`;
      if (chunk.length < 256 * 1024) continue;
      hash.update(chunk);
      yield chunk;
      chunk = '';
    }
    counts[table] = count;
  }
  yield `${chunk}${JSON.stringify({ sha256: hash.update(chunk).digest('hex') })}\n`;
}

/** Writes all that a rebuild cannot bring back, as of one moment. The file holds secrets, so only its owner can read it. */
export async function backUp({ db, settings }: Gateway, file: string, actor: string): Promise<Counts> {
  const heading: Heading = {
    kind: BACKUP_KIND,
    format: BACKUP_FORMAT,
    archive: settings.archive.code,
    created: timestamp(),
  };
  const counts: Counts = {};
  await db
    .transaction()
    .setAccessMode('read only')
    .setIsolationLevel('repeatable read')
    .execute((trx) => replaceFile(file, lines(trx, heading, counts), { mode: 0o600 }));
  await writeLog(db, { actor, action: 'backup.made', subject: heading.created });
  return counts;
}
