import { CompiledQuery, sql } from 'kysely';
import type { Progress } from '../../common/progress.js';
import { text } from '../../common/text.js';
import type { Database } from '../../store/tables/tables.js';
import { batchesOf, countRows, quoted, tablesOf, type Source } from './source.js';

/** SQLite keeps no text in its search index, so these are filled by indexing the records again. */
const INDEXED_AGAIN = new Set(['search_text', 'search_entries', 'search_cards']);
/** PostgreSQL takes at most 65,535 in one statement. */
const PARAMETERS = 20_000;

async function copyRows(
  source: Source,
  trx: Database,
  table: string,
  copied: (rows: number) => void,
): Promise<void> {
  // This list leaves out generated columns.
  const columns = source
    .prepare<[string], string>('select name from pragma_table_info(?)')
    .pluck()
    .all(table);
  const names = columns.map(quoted).join(', ');
  const select = source
    .prepare<[], unknown[]>(`select ${names} from ${quoted(table)}`)
    .raw()
    .safeIntegers();
  for (const batch of batchesOf(select.iterate(), Math.floor(PARAMETERS / columns.length))) {
    let parameter = 0;
    const values = batch.map((row) => `(${row.map(() => `$${++parameter}`).join(', ')})`).join(', ');
    const insert = `insert into ${quoted(table)} (${names}) overriding system value values ${values}`;
    await trx.executeQuery(CompiledQuery.raw(insert, batch.flat()));
    copied(batch.length);
  }
}

/** Makes each column that the database numbers go on from its highest value. */
async function continueNumbering(trx: Database, table: string): Promise<void> {
  const { rows } = await sql<{ name: string; sequence: string | null }>`
    select column_name as name, pg_get_serial_sequence(quote_ident(table_name), column_name) as sequence
    from information_schema.columns where table_schema = current_schema() and table_name = ${table}`.execute(
    trx,
  );
  for (const { name, sequence } of rows) {
    if (sequence === null) continue;
    await sql`select setval(${sequence}, max(${sql.id(name)})) from ${sql.id(table)}`.execute(trx);
  }
}

/** Copies every table that the source has, over the rows that the migrations gave the target, and counts the rows. */
export async function copyTables(source: Source, trx: Database, progress: Progress): Promise<number> {
  const tables = tablesOf(source).filter(({ name }) => !INDEXED_AGAIN.has(name));
  const virtual = tables.find(({ type }) => type === 'virtual');
  if (virtual) throw new Error(`The virtual table ${virtual.name} cannot be copied`);
  const total = tables.reduce((sum, { name }) => sum + countRows(source, name), 0);
  let done = 0;
  await sql`truncate ${sql.join(tables.map(({ name }) => sql.id(name)))}`.execute(trx);
  for (const { name } of tables) {
    await copyRows(source, trx, name, (rows) => progress(text('正在复制', 'Copying'), (done += rows), total));
    await continueNumbering(trx, name);
  }
  return done;
}
