import { sql } from 'kysely';
import type { Database, Tables } from '../../store/tables/tables.js';

/** The filter values that some records share. Counts are kept by cell, so that browsing reads no record. */
export type Cell = Omit<Tables['search_cells'], 'id' | 'size'>;
export type Facet = keyof Cell;

/** The `source` of the archive's own records. */
export const LOCAL = 'local';

const FACETS = ['source', 'fonds', 'category', 'year', 'retention', 'access', 'audience'] as const;

/** The form in which filter values compare: width, letter case and spaces are folded. */
export function facetKey(value: string): string {
  return value.normalize('NFKC').replace(/\s+/gu, '').toLowerCase();
}

/** The token that marks the entries with a filter value. `tokensOf` never gives one like it. */
export function facetToken(facet: Facet, value: string): string {
  return `§${facet}§${Buffer.from(value).toString('hex')}`;
}

export function cellTokens(cell: Cell): string {
  return FACETS.map((facet) => facetToken(facet, cell[facet])).join(' ');
}

export function cellKey(cell: Cell): string {
  return JSON.stringify(FACETS.map((facet) => cell[facet]));
}

/** The ids of cells by `cellKey`. Those that are new are added. */
export async function ensureCells(
  trx: Database,
  cells: ReadonlyMap<string, Cell>,
): Promise<Map<string, number>> {
  const wanted = [...cells.values()].map((cell) => sql`(${sql.join(FACETS.map((facet) => cell[facet]))})`);
  const same = FACETS.map((facet, index) => sql.raw(`c.${facet} = wanted.column${index + 1}`));
  const { rows } = await sql<Tables['search_cells']>`
    select c.* from (values ${sql.join(wanted)}) as wanted cross join search_cells c
    where ${sql.join(same, sql` and `)}`.execute(trx);
  const ids = new Map(rows.map((row) => [cellKey(row), row.id]));
  const missing = [...cells].filter(([key]) => !ids.has(key));
  if (missing.length === 0) return ids;
  const first = (await lastId(trx, 'search_cells')) + 1;
  await trx
    .insertInto('search_cells')
    .values(missing.map(([, cell], index) => ({ ...cell, id: first + index, size: 0 })))
    .execute();
  missing.forEach(([key], index) => ids.set(key, first + index));
  return ids;
}

export async function lastId(db: Database, table: 'search_cells' | 'search_entries'): Promise<number> {
  const row = await db.selectFrom(table).select('id').orderBy('id', 'desc').limit(1).executeTakeFirst();
  return row?.id ?? 0;
}

/** Counts entries into (`step` 1) or out of (-1) their cells. `ids` names a cell once for each entry. */
export async function resizeCells(trx: Database, ids: readonly number[], step: 1 | -1): Promise<void> {
  const changes = new Map<number, number>();
  for (const id of ids) changes.set(id, (changes.get(id) ?? 0) + step);
  const rows = [...changes].map(([id, by]) => sql`(cast(${id} as integer), cast(${by} as integer))`);
  await sql`update search_cells set size = size + change.column2
    from (values ${sql.join(rows)}) as change where id = change.column1`.execute(trx);
}

export interface KnownCells {
  readonly byId: Map<number, Cell>;
  /** Each facet's values, by `facetKey`. */
  readonly values: Map<Facet, Map<string, Set<string>>>;
  last: number;
}

const known = new WeakMap<Database, KnownCells>();

/** Every cell. A cell never changes, so only those that are new to this process are read, through `trx`. */
export async function knownCells(db: Database, trx: Database): Promise<KnownCells> {
  const cells: KnownCells = known.get(db) ?? { byId: new Map(), values: new Map(), last: 0 };
  known.set(db, cells);
  const added = await trx.selectFrom('search_cells').selectAll().where('id', '>', cells.last).execute();
  const keys = new Map<string, string>();
  for (const cell of added) {
    cells.byId.set(cell.id, cell);
    cells.last = Math.max(cells.last, cell.id);
    for (const facet of FACETS) {
      const value = cell[facet];
      const key = keys.get(value) ?? facetKey(value);
      keys.set(value, key);
      const values = cells.values.get(facet) ?? new Map<string, Set<string>>();
      cells.values.set(facet, values.set(key, (values.get(key) ?? new Set<string>()).add(value)));
    }
  }
  return cells;
}
