import { join } from 'node:path';
import type { Logger } from '../../common/logger.js';
import type { Locks } from '../locks.js';
import type { Database } from '../tables/tables.js';
import { migrate } from './migrate.js';

export interface OpenDatabase {
  readonly db: Database;
  readonly locks: Locks;
  close(): Promise<void>;
}

async function connect(url: string | undefined, folder: string, logger: Logger): Promise<[Database, Locks]> {
  if (url !== undefined) {
    const { openPostgres, postgresLocks } = await import('./postgres.js');
    return [openPostgres(url, logger), postgresLocks(url)];
  }
  const [{ openSqlite }, { fileLocks }] = await Promise.all([
    import('./sqlite.js'),
    import('./file-locks.js'),
  ]);
  const locks = fileLocks(join(folder, 'locks'));
  return [openSqlite(join(folder, 'gateway.db')), locks];
}

/** Opens and migrates the database: PostgreSQL where there is a URL, else SQLite in `folder`. */
export async function openDatabase(
  url: string | undefined,
  folder: string,
  logger: Logger,
): Promise<OpenDatabase> {
  const [db, locks] = await connect(url, folder, logger);
  const close = async (): Promise<void> => {
    await db.destroy();
    await locks.close();
  };
  try {
    await migrate(db, locks);
  } catch (error) {
    await close();
    throw error;
  }
  return { db, locks, close };
}
