import { existsSync } from 'node:fs';
import { readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { GatewayError, unlessMissing } from '../../common/errors.js';
import { newId } from '../../common/ids.js';
import type { Gateway } from '../../home/gateway.js';
import type { HomePaths } from '../../home/paths.js';
import { fileLocks } from '../../store/database/file-locks.js';
import { isCorruption } from '../../store/database/sqlite.js';
import type { BackedUpRow } from '../backup/backup.js';
import { mergeRows } from '../backup/merge.js';
import { BACKED_UP_TABLES } from '../backup/tables.js';
import { notedHead, noteHead, type Head } from '../head.js';

function isSound(file: string): boolean {
  const db = new Sqlite(file, { timeout: 60_000 });
  try {
    return db.pragma('integrity_check(1)', { simple: true }) === 'ok';
  } catch (error) {
    if (isCorruption(error)) return false;
    throw error;
  } finally {
    db.close();
  }
}

/** The rows of a query, as far as the damage lets them be read. */
function* readable<T>(file: string, query: string): Generator<T> {
  const db = new Sqlite(file);
  try {
    yield* db.prepare<[], T>(query).iterate();
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError)) throw error;
  } finally {
    db.close();
  }
}

async function assertNobodyHasItOpen(paths: HomePaths): Promise<void> {
  const folder = join(paths.var, 'locks');
  await fileLocks(folder).close(); // Clears the locks of the dead.
  if ((await readdir(folder)).every((name) => !name.endsWith('.lock'))) return;
  throw new GatewayError(
    'conflict',
    '数据库已损坏，必须更换，但仍有进程在使用它。请先停止网关，再运行 rebuild。',
    'The database is corrupt and must be replaced, but a process still has it open. Stop the gateway, then run "rebuild".',
  );
}

/** Moves a SQLite database aside if it is corrupt, and gives its new name. Call it before opening the home. */
export async function setAsideIfCorrupt(paths: HomePaths): Promise<string | undefined> {
  const file = join(paths.var, 'gateway.db');
  if (!existsSync(file) || isSound(file)) return undefined;
  await assertNobodyHasItOpen(paths);
  const [head] = readable<Head>(file, 'select sequence, digest from commits order by sequence desc limit 1');
  if (head && !(await notedHead({ paths }))) await noteHead({ paths }, head);
  const aside = join(paths.var, `corrupt-${newId()}.db`);
  for (const suffix of ['-wal', '-shm', '']) await unlessMissing(rename(file + suffix, aside + suffix));
  return aside;
}

/** Copies from a corrupt database as much as can be read of what a backup would hold. */
export async function salvage(gateway: Gateway, file: string): Promise<void> {
  function* rows(): Generator<BackedUpRow> {
    for (const table of BACKED_UP_TABLES) {
      const columns = table === 'log' ? 'time, actor, action, subject, detail' : '*';
      for (const row of readable<BackedUpRow['row']>(file, `select ${columns} from ${table}`))
        yield { table, row };
    }
  }
  await gateway
    .withScratch((scratch) => gateway.db.transaction().execute((trx) => mergeRows(trx, rows(), scratch)))
    .catch((err: unknown) =>
      gateway.logger.warn({ err }, 'nothing could be saved from the corrupt database'),
    );
}
