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
  /** By id. */
  readonly list: (Cell | undefined)[];
  /** Each facet's values. The cells share these strings, which makes them small and quick to count. */
  readonly values: Readonly<Record<Facet, Map<string, string>>>;
}

const known = new WeakMap<Database, KnownCells>();

function noCells(): KnownCells {
  const values = Object.fromEntries(FACETS.map((facet) => [facet, new Map<string, string>()]));
  return { list: [undefined], values: values as KnownCells['values'] };
}

/** Every cell. A cell never changes, so only those that are new to this process are read, through `trx`. */
export async function knownCells(db: Database, trx: Database): Promise<KnownCells> {
  const cells = known.get(db) ?? noCells();
  known.set(db, cells);
  const added = trx
    .selectFrom('search_cells')
    .select(['id', ...FACETS])
    .where('id', '>=', cells.list.length);
  for (const cell of await added.orderBy('id').execute()) {
    const shared: Record<Facet, string> = cell;
    for (const facet of FACETS) {
      const value = cells.values[facet].get(cell[facet]);
      if (value === undefined) cells.values[facet].set(cell[facet], cell[facet]);
      else shared[facet] = value;
    }
    cells.list[cell.id] = cell;
  }
  return cells;
}
