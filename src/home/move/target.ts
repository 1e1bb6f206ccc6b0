import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sql } from 'kysely';
import pg from 'pg';
import { GatewayError } from '../../common/errors.js';
import { SILENT } from '../../common/logger.js';
import { excerpt } from '../../common/text.js';
import { openDatabase } from '../../store/database/open.js';
import type { Database } from '../../store/tables/tables.js';
import { countRows, tablesOf, withSource } from './source.js';

/** An `@` after the host means that a password held a `/`, `?` or `#`, and part of it would be taken for a name. */
const POSTGRES_URL = /^postgres(ql)?:\/\/[^/?#]*([/?][^@#]*)?$/;

/** A database's address as it may be shown: without its user, password or options. */
export function describeTarget(url: string): string {
  try {
    if (POSTGRES_URL.test(url)) {
      const { host, port, database = '' } = new pg.Client(url);
      return `${host}:${port}/${database}`;
    }
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof URIError)) throw error;
  }
  throw new GatewayError(
    'usage',
    '数据库地址应写成 postgres://用户:口令@主机:端口/库名；口令中的 / ? # % 须作百分号编码。',
    'The address should be postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any / ? # % in the password percent-encoded.',
  );
}

export async function targetTables(db: Database): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`
    select tablename as name from pg_tables where schemaname = current_schema() order by 1`.execute(db);
  return rows.map(({ name }) => name);
}

function notEmpty(table: string): GatewayError {
  return new GatewayError(
    'conflict',
    `目标数据库不是空的（见表 ${excerpt(table)}），未作任何更改。请新建一个数据库。`,
    `The target database is not empty (see its table ${excerpt(table)}), so nothing was changed. Create a new one.`,
  );
}

/** How many rows each table has straight after the migrations. */
async function rowsWhenNew(tmp: string): Promise<Map<string, number>> {
  await mkdir(tmp, { recursive: true });
  const folder = await mkdtemp(join(tmp, 'move.'));
  try {
    await (await openDatabase(undefined, folder, SILENT)).close();
    return await withSource(
      join(folder, 'gateway.db'),
      (source) => new Map(tablesOf(source).map(({ name }) => [name, countRows(source, name)])),
    );
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** One that a gateway, or a move that failed, has only created its tables in counts as empty. */
export async function assertEmpty(db: Database, tmp: string): Promise<void> {
  const tables = await targetTables(db);
  if (tables.length === 0) return;
  const whenNew = await rowsWhenNew(tmp);
  for (const table of tables.filter((name) => name !== 'migrations')) {
    const seeded = tables.includes('migrations') ? whenNew.get(table) : undefined;
    if (seeded === undefined) throw notEmpty(table);
    const { rows } = await sql`select 1 from ${sql.id(table)} offset ${seeded} limit 1`.execute(db);
    if (rows.length > 0) throw notEmpty(table);
  }
}

export async function assertUsable(db: Database): Promise<void> {
  // An open gateway always holds an advisory lock.
  const { rows } = await sql<{ encoding: string; used: boolean }>`
    select pg_encoding_to_char(encoding) as encoding,
      exists (select from pg_locks where locktype = 'advisory' and database = d.oid) as used
    from pg_database as d where datname = current_database()`.execute(db);
  const { encoding = '', used = false } = rows[0] ?? {};
  if (encoding !== 'UTF8') {
    throw new GatewayError(
      'usage',
      `目标数据库的编码是 ${encoding}，应为 UTF8。`,
      `The target database's encoding is ${encoding}; it must be UTF8.`,
    );
  }
  if (used) {
    throw new GatewayError(
      'conflict',
      '另一个进程正在使用目标数据库。请先将其停止。',
      'Another process is using the target database. Stop it first.',
    );
  }
}
