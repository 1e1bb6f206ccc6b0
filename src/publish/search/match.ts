import { sql, type RawBuilder } from 'kysely';
import { dialectOf } from '../../store/database/dialect.js';
import type { SearchField } from '../../store/tables/search.js';
import type { Database } from '../../store/tables/tables.js';
import { facetToken } from './cells.js';
import type { Condition } from './condition.js';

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

function matching(db: Database, condition: Condition, range: Range): RawBuilder<{ id: number }> {
  const { limit, offset = 0, after } = range;
  const later = after === undefined ? sql`` : sql`and rowid > cast(${after} as integer)`;
  return sql`select rowid as id from search_text where ${matches(db, condition)} ${later}
    order by rowid limit ${limit} offset ${offset}`;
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

/** Two numbers of each row. They come as one value, which is several times quicker than a row each. */
async function pairs(db: Database, rows: RawBuilder<unknown>): Promise<[number, number][]> {
  const result = await sql<{ list: string | null }>`
    select string_agg('[' || a || ',' || b || ']', ',') as list from (${rows}) as pairs`.execute(db);
  return JSON.parse(`[${result.rows[0]?.list ?? ''}]`) as [number, number][];
}

/** The id and the cell of the first `limit` matching entries, in order. */
export async function matchesWithCells(
  db: Database,
  condition: Condition,
  limit: number,
): Promise<[id: number, cell: number][]> {
  const rows = sql`select e.id as a, e.cell as b
    from (${matching(db, condition, { limit })}) as m cross join search_entries e where e.id = m.id`;
  return (await pairs(db, rows)).sort(([a], [b]) => a - b);
}

export function cellSizes(db: Database): Promise<[cell: number, size: number][]> {
  return pairs(db, sql`select id as a, size as b from search_cells where size > 0`);
}
