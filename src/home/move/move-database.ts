import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { sql } from 'kysely';
import { GatewayError } from '../../common/errors.js';
import { replaceFile } from '../../common/files.js';
import { SILENT } from '../../common/logger.js';
import type { Progress } from '../../common/progress.js';
import { loadProfiles } from '../../profiles/load.js';
import { openDatabase } from '../../store/database/open.js';
import { openPostgres } from '../../store/database/postgres.js';
import { writeLog } from '../../store/log.js';
import { readState, writeState } from '../../store/state.js';
import type { Database } from '../../store/tables/tables.js';
import { requireSettings } from '../gateway.js';
import { homePaths, type HomePaths } from '../paths.js';
import type { Environment } from '../read-settings.js';
import type { Settings } from '../settings.js';
import { copyTables } from './copy-tables.js';
import { indexAgain } from './index-again.js';
import { markOf, migrationsOf, setMark, withSource, type Source } from './source.js';
import { assertEmpty, assertUsable, describeTarget, targetTables } from './target.js';

// The old database is marked before the new one commits, and the settings change last. At no moment can both be
// opened, and wherever the move is cut off, running it again finishes it.

interface Request {
  readonly url: string;
  readonly env: Environment;
  readonly actor: string;
  readonly progress: Progress;
}

interface Move extends Request {
  readonly paths: HomePaths;
  readonly settings: Settings;
  readonly source: Source;
  readonly target: Database;
}

interface Moved {
  /** The new database's host, port and name. */
  readonly to: string;
  /** The old database's file. */
  readonly from: string;
  /** 0 where an earlier run had copied them. */
  readonly rows: number;
}

/** Both databases hold the same value under this name once the copy has committed. */
const MOVE_ID = 'database.move';

async function hasArrived({ source, target }: Move): Promise<boolean> {
  if (markOf(source) === undefined || !(await targetTables(target)).includes('migrations')) return false;
  const id = source.prepare<[string], string>('select value from state where name = ?').pluck().get(MOVE_ID);
  return id !== undefined && id === (await readState(target, MOVE_ID));
}

async function createTables({ url, paths, source, target }: Move): Promise<void> {
  await (await openDatabase(url, paths.var, SILENT)).close();
  const { rows } = await sql`select name from migrations`.execute(target);
  if (rows.length === migrationsOf(source).length) return;
  throw new GatewayError(
    'conflict',
    '此次迁移由另一版本的 archive-gateway 开始。请用那个版本完成迁移。',
    'Another release of archive-gateway began this move. Finish it with that release.',
  );
}

async function copy(move: Move): Promise<number> {
  const { paths, settings, source, target, url, actor, progress } = move;
  if (markOf(source) === 'moved') {
    throw new GatewayError(
      'conflict',
      '此主目录的 SQLite 数据库早已迁往别处，内容已过时。请把 database.url 设为当时的目标数据库。',
      "This home's SQLite database was moved elsewhere, and is out of date. Set database.url to where it went.",
    );
  }
  const profiles = await loadProfiles(paths.profiles);
  await assertUsable(target);
  await assertEmpty(target, paths.tmp);
  await createTables(move);
  return target.transaction().execute(async (trx) => {
    // Someone may have written to it since it was found empty.
    const tables = (await targetTables(trx)).map((table) => sql.id(table));
    await sql`lock table ${sql.join(tables)}`.execute(trx);
    await assertEmpty(trx, paths.tmp);

    const rows = await copyTables(source, trx, progress);
    await sql`analyze ${sql.join(tables)}`.execute(trx);
    await indexAgain(source, trx, { settings, profiles }, progress);
    await sql`analyze search_cells, search_entries, search_cards, search_text`.execute(trx);
    await writeLog(trx, { actor, action: 'database.moved', subject: describeTarget(url) });
    const id = randomUUID();
    await writeState(trx, MOVE_ID, id);
    source.prepare('insert or replace into state (name, value) values (?, ?)').run(MOVE_ID, id);
    setMark(source, 'moving');
    return rows;
  });
}

async function saveUrl(paths: HomePaths, url: string): Promise<void> {
  const written = JSON.parse(new TextDecoder().decode(await readFile(paths.settings))) as object;
  const hasPassword = /^[^/]*\/\/[^/:]*:[^/]*@|password=/.test(url);
  const mode = hasPassword ? 0o600 : (await stat(paths.settings)).mode;
  await replaceFile(paths.settings, `${JSON.stringify({ ...written, database: { url } }, null, 2)}\n`, {
    mode,
  });
}

/** Moves a home's SQLite database to an empty PostgreSQL one, and points gateway.json at that. */
export async function moveDatabase(home: string, request: Request): Promise<Moved> {
  const { url, env } = request;
  const to = describeTarget(url);
  const paths = homePaths(home);
  const settings = await requireSettings(home, env);
  const from = join(paths.var, 'gateway.db');
  if ((settings.database.url ?? url) !== url) {
    throw new GatewayError(
      'usage',
      '此主目录已在使用 PostgreSQL（database.url 或 DATABASE_URL）。在 PostgreSQL 服务器之间迁移请用 pg_dump。',
      'This home uses PostgreSQL already (database.url or DATABASE_URL). Between PostgreSQL servers, use pg_dump.',
    );
  }
  if (!existsSync(from)) {
    throw new GatewayError(
      'usage',
      `${from} 不存在，没有可迁移的内容。设置 database.url 即可。`,
      `There is no ${from} to move. Set database.url instead.`,
    );
  }
  // Opening it brings its tables up to this release.
  if ((await withSource(from, markOf)) === undefined)
    await (await openDatabase(undefined, paths.var, SILENT)).close();

  const target = openPostgres(url, SILENT);
  try {
    return await withSource(from, async (source) => {
      const move = { ...request, paths, settings, source, target };
      const rows = (await hasArrived(move)) ? 0 : await copy(move);
      setMark(source, 'moved');
      await saveUrl(paths, url);
      return { to, from, rows };
    });
  } finally {
    await target.destroy();
  }
}
