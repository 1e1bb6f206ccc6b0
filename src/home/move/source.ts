import Sqlite from 'better-sqlite3';
import { errorCode, GatewayError } from '../../common/errors.js';
import { timestamp } from '../../common/time.js';
import { MOVE_MARKS } from '../../store/database/migrate.js';

/** The SQLite database that is being left. */
export type Source = Sqlite.Database;

type Mark = keyof typeof MOVE_MARKS;

/**
 * Has the database to itself while `use` runs. With a write-ahead log every open connection holds a shared lock,
 * so this fails while anyone has the home open, and whoever comes later waits.
 */
export async function withSource<T>(file: string, use: (source: Source) => T | Promise<T>): Promise<T> {
  const source = new Sqlite(file, { fileMustExist: true, timeout: 1000 });
  try {
    try {
      source.exec('pragma locking_mode = exclusive; pragma synchronous = full; begin exclusive; commit');
    } catch (error) {
      if (!errorCode(error)?.startsWith('SQLITE_BUSY')) throw error;
      throw new GatewayError(
        'conflict',
        '另一个进程正在使用此主目录。请先停止 serve 和其他命令，再迁移。',
        'Another process has this home open. Stop "serve" and any other command, then move the database.',
      );
    }
    return await use(source);
  } finally {
    source.close();
  }
}

export function markOf(source: Source): Mark | undefined {
  const has = source.prepare('select 1 from migrations where name = ?');
  return (['moved', 'moving'] as const).find((mark) => has.get(MOVE_MARKS[mark]) !== undefined);
}

/** From now on, no gateway opens this database. */
export function setMark(source: Source, mark: Mark): void {
  source.transaction(() => {
    source.prepare('delete from migrations where name in (?, ?)').run(MOVE_MARKS.moving, MOVE_MARKS.moved);
    source.prepare('insert into migrations (name, applied) values (?, ?)').run(MOVE_MARKS[mark], timestamp());
  })();
}

export function migrationsOf(source: Source): string[] {
  return source
    .prepare<string[], string>('select name from migrations where name not in (?, ?)')
    .pluck()
    .all(MOVE_MARKS.moving, MOVE_MARKS.moved);
}

/** The gateway's tables, in the order of their creation, so that each follows those it refers to. */
export function tablesOf(source: Source): { name: string; type: 'table' | 'virtual' }[] {
  return source
    .prepare<[], { name: string; type: 'table' | 'virtual' }>(
      `select list.name, list.type from pragma_table_list as list join sqlite_schema using (name)
       where list.type in ('table', 'virtual') and list.name not glob 'sqlite_*' and list.name <> 'migrations'
       order by sqlite_schema.rowid`,
    )
    .all();
}

export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export function countRows(source: Source, table: string): number {
  return (
    source
      .prepare<[], number>(`select count(*) from ${quoted(table)}`)
      .pluck()
      .get() ?? 0
  );
}

const BATCH_BYTES = 2 * 1024 ** 2;

/** Rows in batches that are small in bytes too: one report can run to megabytes. */
export function* batchesOf<Row extends object>(rows: Iterable<Row>, mostRows: number): Generator<Row[]> {
  let batch: Row[] = [];
  let bytes = 0;
  for (const row of rows) {
    batch.push(row);
    for (const value of Object.values(row) as unknown[]) {
      if (typeof value === 'string' || Buffer.isBuffer(value)) bytes += value.length;
    }
    if (batch.length < mostRows && bytes < BATCH_BYTES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
