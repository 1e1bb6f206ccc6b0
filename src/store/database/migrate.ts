import { readdir } from 'node:fs/promises';
import type { Kysely } from 'kysely';
import { GatewayError } from '../../common/errors.js';
import { timestamp } from '../../common/time.js';
import { withLock, type Locks } from '../locks.js';
import type { Database } from '../tables/tables.js';
import { dialectOf, type Dialect } from './dialect.js';

interface Migration {
  up(db: Kysely<unknown>, dialect: Dialect): Promise<void>;
}

type Ledger = Kysely<{ migrations: { name: string; applied: string } }>;

/** A database that is being left is marked in its table of migrations, as every release refuses one it does not know. */
export const MOVE_MARKS = { moving: 'moving-to-postgresql', moved: 'moved-to-postgresql' } as const;

const FOLDER = new URL('../migrations/', import.meta.url);

async function pendingMigrations(db: Ledger): Promise<string[]> {
  const known = (await readdir(FOLDER)).map((file) => file.replace(/\.[jt]s$/, '')).sort();
  const tables = await db.introspection.getTables();
  const applied = tables.some((table) => table.name === 'migrations')
    ? (await db.selectFrom('migrations').select('name').execute()).map((row) => row.name)
    : [];
  if (applied.includes(MOVE_MARKS.moved)) {
    throw new GatewayError(
      'unavailable',
      '此主目录的数据库已迁移到 PostgreSQL。请设置 database.url 或 DATABASE_URL。',
      "This home's database has moved to PostgreSQL. Set database.url, or DATABASE_URL.",
    );
  }
  if (applied.includes(MOVE_MARKS.moving)) {
    throw new GatewayError(
      'unavailable',
      '向 PostgreSQL 的迁移尚未完成。请再次运行 database move。',
      'The move to PostgreSQL has not finished. Run "database move" again.',
    );
  }
  const newer = applied.find((name) => !known.includes(name));
  if (newer !== undefined) {
    throw new GatewayError(
      'unavailable',
      `数据库由更新版本的 archive-gateway 写入（含未知的迁移 ${newer}）。请先升级本程序。`,
      `The database was written by a newer release of archive-gateway (it has the unknown migration ${newer}). Upgrade this one first.`,
    );
  }
  return known.filter((name) => !applied.includes(name));
}

/**
 * Applies, in order of name, each file of `migrations/` that the database has not had. All run in one
 * transaction, which Kysely's own migrator does not give on SQLite. A released migration is never edited.
 */
export async function migrate(database: Database, locks: Locks): Promise<void> {
  const db = database as unknown as Ledger;
  if ((await pendingMigrations(db)).length === 0) return;
  await withLock(locks, 'migrate', async () => {
    const pending = await pendingMigrations(db);
    await db.transaction().execute(async (trx) => {
      await trx.schema
        .createTable('migrations')
        .ifNotExists()
        .addColumn('name', 'text', (c) => c.primaryKey())
        .addColumn('applied', 'text', (c) => c.notNull())
        .execute();
      for (const name of pending) {
        const migration = (await import(new URL(`${name}.js`, FOLDER).href)) as Migration;
        await migration.up(trx as unknown as Kysely<unknown>, dialectOf(database));
        await trx.insertInto('migrations').values({ name, applied: timestamp() }).execute();
      }
    });
  });
}
