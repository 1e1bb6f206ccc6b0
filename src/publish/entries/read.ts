import { sql, type RawBuilder } from 'kysely';
import type { PublishedRow } from '../../store/tables/publication.js';
import type { Database } from '../../store/tables/tables.js';
import { EVERYTHING } from './lists.js';

/** What is read beside the header: nothing, the stored oai_dc, or the record's version as JSON. */
export type Body = 'none' | 'dc' | 'version';

export interface ListedEntry extends Pick<PublishedRow, 'position' | 'name' | 'profile' | 'sets'> {
  /** Null where the entry is deleted. */
  readonly body: string | null;
}

/** The entries of `list` that are also in `within`, after one position and up to another. */
export interface Selection {
  readonly scopes: readonly string[];
  readonly list: string;
  readonly within?: string;
  readonly after: number;
  readonly last: number;
}

const BODIES: Record<Body, RawBuilder<unknown>> = {
  none: sql`case when p.dc is not null then '' end`,
  dc: sql`p.dc`,
  version: sql`(select data from versions v where v.key = p.key and v.version = p.version and p.dc is not null)`,
};

const columns = (body: Body): RawBuilder<unknown> =>
  sql`p.position, p.name, p.profile, p.sets, ${BODIES[body]} as body`;

/** One scope's part of a selection: a range of the primary key of `published_lists`. */
function members(selection: Selection, scope: string): RawBuilder<unknown> {
  const { scopes, list, within, after, last } = selection;
  const conditions = [
    sql`l.scope = ${scope} and l.list = ${list} and l.position > ${after} and l.position <= ${last}`,
  ];
  if (within !== undefined) {
    conditions.push(sql`exists (
      select 1 from published_lists w where w.scope = ${scope} and w.list = ${within} and w.position = l.position)`);
  }
  if (scopes.length > 1) {
    conditions.push(sql`not exists (
      select 1 from published own join published newer on newer.key = own.key
      where own.position = l.position and newer.position > own.position and newer.scope in (${sql.join(scopes)}))`);
  }
  return sql`select l.position from published_lists l where ${sql.join(conditions, sql` and `)}`;
}

/** The first entries of a selection. One statement reads them, so they are of one moment. */
export async function readEntries(
  db: Database,
  selection: Selection,
  body: Body,
  limit: number,
): Promise<ListedEntry[]> {
  const first = sql`limit ${sql.lit(limit)}`;
  const parts = selection.scopes.map(
    (scope) => sql`select position from (${members(selection, scope)} order by l.position ${first}) as part`,
  );
  const { rows } = await sql<ListedEntry>`
    select ${columns(body)} from published p
    where p.position in (${sql.join(parts, sql` union all `)} order by position ${first})
    order by p.position`.execute(db);
  return rows;
}

export async function countEntries(db: Database, selection: Selection): Promise<number> {
  const parts = selection.scopes.map((scope) => members(selection, scope));
  const { rows } = await sql<{ total: number }>`
    select count(*) as total from (${sql.join(parts, sql` union all `)}) as members`.execute(db);
  return rows[0]?.total ?? 0;
}

export interface FoundEntry extends ListedEntry {
  readonly lists: string;
}

/** The entry that an audience sees for an item. */
export async function findEntry(
  db: Database,
  scopes: readonly string[],
  key: string,
  body: Body,
): Promise<FoundEntry | undefined> {
  const { rows } = await sql<FoundEntry>`
    select ${columns(body)}, p.lists from published p
    where p.key = ${key} and p.scope in (${sql.join(scopes)})`.execute(db);
  return rows.sort((a, b) => b.position - a.position)[0];
}

/** The position of the oldest entry, deleted ones included. */
export async function earliestPosition(db: Database, scopes: readonly string[]): Promise<number | undefined> {
  const everything = { scopes, list: EVERYTHING, after: 0, last: Number.MAX_SAFE_INTEGER };
  return (await readEntries(db, everything, 'none', 1))[0]?.position;
}

/** The label of each set that an audience has been told of, by setSpec. */
export async function readSets(db: Database, scopes: readonly string[]): Promise<Map<string, string>> {
  const rows = await db
    .selectFrom('published_sets')
    .selectAll()
    .where('scope', 'in', scopes)
    .orderBy('scope')
    .execute();
  const labels = new Map<string, string>();
  for (const { spec, label } of rows) {
    if (!labels.get(spec)) labels.set(spec, label);
  }
  return labels;
}
