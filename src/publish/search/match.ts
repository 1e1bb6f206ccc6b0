import { sql, type RawBuilder } from 'kysely';
import { dialectOf } from '../../store/database/dialect.js';
import type { SearchField } from '../../store/tables/search.js';
import type { Database } from '../../store/tables/tables.js';
import { facetToken } from './cells.js';
import { cellTest, type Condition } from './condition.js';
import type { Reading } from './reading.js';

// Tokens hold no quotation mark, backslash or space, so each stays one token in either query language.

const FIELDS: readonly SearchField[] = [
  'title',
  'creator',
  'subject',
  'description',
  'identifier',
  'coverage',
  'type',
  'other',
];

function facetTokens({ facet, values }: Extract<Condition, { kind: 'facet' }>): string[] {
  return values.size === 0 ? ['§none'] : [...values].map((value) => facetToken(facet, value));
}

function fts5(condition: Condition): string {
  switch (condition.kind) {
    case 'phrase': {
      const { field, tokens, prefix } = condition;
      return `${field ? `${field} : ` : ''}"${tokens.join(' ')}"${prefix ? ' *' : ''}`;
    }
    case 'facet':
      return `("${facetTokens(condition).join('" OR "')}")`;
    case 'not':
      return `(${fts5(condition.keep)} NOT ${fts5(condition.drop)})`;
    default:
      return `(${condition.parts.map(fts5).join(condition.kind === 'and' ? ' AND ' : ' OR ')})`;
  }
}

/** The index finds the records that have all of a phrase's tokens, and their text says whether in a row. */
function postgres(condition: Condition): RawBuilder<boolean> {
  const has = (query: string): RawBuilder<boolean> => sql`tokens @@ cast(${query} as tsquery)`;
  switch (condition.kind) {
    case 'phrase': {
      const { field, tokens, prefix } = condition;
      const all = has(`'${tokens.join("' & '")}'${prefix ? ':*' : ''}`);
      if (tokens.length === 1 && !field) return all;
      // Each field begins and ends with a space, so no phrase runs across two.
      const text = sql.raw(field ?? FIELDS.join(' || '));
      return sql`(${all} and strpos(${text}, ${` ${tokens.join(' ')}${prefix ? '' : ' '}`}) > 0)`;
    }
    case 'facet':
      return has(`'${facetTokens(condition).join("' | '")}'`);
    case 'not':
      return sql`(${postgres(condition.keep)} and not ${postgres(condition.drop)})`;
    default:
      return sql`(${sql.join(condition.parts.map(postgres), sql.raw(` ${condition.kind} `))})`;
  }
}

function matches(db: Database, condition: Condition): RawBuilder<boolean> {
  return dialectOf(db) === 'sqlite' ? sql`search_text match ${fts5(condition)}` : postgres(condition);
}

export interface Range {
  readonly limit: number;
  readonly offset?: number;
  /** Only entries with a higher id. */
  readonly after?: number;
}

// PostgreSQL's text index gives matches in no order, so the first few would cost as much as all. Each entry
// therefore bears the token of its stretch of ids, and the stretches are searched in turn until there are enough.
const STRETCH = 16_384;
const STRETCH_TOKEN = '§stretch§';

export function stretchToken(id: number): string {
  return `${STRETCH_TOKEN}${Math.floor(id / STRETCH)}`;
}

function matching(db: Database, condition: Condition, range: Range): RawBuilder<{ id: number }> {
  const { limit, offset = 0, after = 0 } = range;
  const found = sql`select rowid as id from search_text
    where ${matches(db, condition)} and rowid > cast(${after} as integer)`;
  if (dialectOf(db) === 'sqlite') return sql`${found} order by rowid limit ${limit} offset ${offset}`;
  const stretchOf = (id: RawBuilder<unknown>): RawBuilder<number> => sql`(${id}) / ${sql.lit(STRETCH)}`;
  const first = stretchOf(sql`select min(id) from search_entries where id > ${after}`);
  const last = stretchOf(sql`select max(id) from search_entries`);
  return sql`select m.id from generate_series(${first}, ${last}) with ordinality as s (stretch, place),
    lateral (${found} and tokens @@ cast(${sql.lit(STRETCH_TOKEN)} || s.stretch as tsquery) offset 0) as m
    order by s.place, m.id limit ${limit} offset ${offset}`;
}

/** The ids of matching entries, in the order in which they were indexed. */
export async function matchingIds(db: Database, condition: Condition, range: Range): Promise<number[]> {
  return (await matching(db, condition, range).execute(db)).rows.map(({ id }) => id);
}

export async function countMatches(db: Database, condition: Condition): Promise<number> {
  const { rows } = await sql<{ total: number }>`
    select count(*) as total from search_text where ${matches(db, condition)}`.execute(db);
  return rows[0]?.total ?? 0;
}

/** Two columns of numbers. They come as two values, which is several times quicker than a row each. */
async function columns(db: Database, rows: RawBuilder<unknown>): Promise<[number[], number[]]> {
  const list = sql.raw(dialectOf(db) === 'sqlite' ? 'json_group_array' : 'json_agg');
  const result = await sql<{ a: string | null; b: string | null }>`
    select cast(${list}(a) as text) as a, cast(${list}(b) as text) as b from (${rows}) as pairs`.execute(db);
  const [row] = result.rows;
  return [JSON.parse(row?.a ?? '[]') as number[], JSON.parse(row?.b ?? '[]') as number[]];
}

/** Numbers of entries, by the id of their cell. */
export type Tally = Int32Array;

/** The first `limit` matches in order, their tally, and whether there are more. */
export async function firstMatches(
  { trx, cells }: Reading,
  condition: Condition,
  limit: number,
): Promise<{ ids: Int32Array; tally: Tally; more: boolean }> {
  // SQLite would choose the table itself, which is several times larger.
  const index = sql.raw(dialectOf(trx) === 'sqlite' ? 'indexed by search_entries_cell' : '');
  const [found, cellIds] = await columns(
    trx,
    sql`select m.id as a, (select cell from search_entries e ${index} where e.id = m.id) as b
      from (${matching(trx, condition, { limit: limit + 1 })}) as m`,
  );
  const ids = Int32Array.from(found).sort();
  const beyond = ids[limit];
  const tally = new Int32Array(cells.list.length);
  cellIds.forEach((cell, index) => {
    if (found[index] !== beyond) tally[cell] = (tally[cell] ?? 0) + 1;
  });
  return { ids: ids.subarray(0, limit), tally, more: beyond !== undefined };
}

/** The tally of every match, where the condition can be told from the cells alone. */
export async function tallyByCells(
  { trx, cells }: Reading,
  condition: Condition,
): Promise<Tally | undefined> {
  const test = cellTest(condition);
  if (!test) return undefined;
  const [ids, sizes] = await columns(trx, sql`select id as a, size as b from search_cells where size > 0`);
  const tally = new Int32Array(cells.list.length);
  ids.forEach((id, index) => {
    const cell = cells.list[id];
    if (cell && test(cell)) tally[id] = sizes[index] ?? 0;
  });
  return tally;
}

export function totalOf(tally: Tally): number {
  return tally.reduce((total, size) => total + size, 0);
}
