import { sql, type RawBuilder } from 'kysely';
import { dialectOf } from '../../store/database/dialect.js';
import type { PublishedRow } from '../../store/tables/publication.js';
import type { Database } from '../../store/tables/tables.js';
import { EVERYTHING, PUBLIC_SCOPE } from './lists.js';

/** What is read beside the header: nothing, the stored oai_dc, or the record's version as JSON. */
export type Body = 'none' | 'dc' | 'version';

export interface ListedEntry extends Pick<PublishedRow, 'position' | 'name' | 'profile' | 'sets'> {
  /** Null where the entry is deleted. Text, or its UTF-8. */
  readonly body: string | Buffer | null;
}

/** The entries of a list after one position and up to another. */
export interface Selection {
  readonly scopes: readonly string[];
  readonly list: string;
  readonly after: number;
  readonly last: number;
}

function columns(db: Database, body: Body): RawBuilder<unknown> {
  const bodies = {
    none: sql`case when p.dc is not null then '' end`,
    dc: dialectOf(db) === 'sqlite' ? sql`cast(p.dc as blob)` : sql`p.dc`,
    version: sql`(select data from versions v where v.key = p.key and v.version = p.version and p.dc is not null)`,
  };
  return sql`p.position, p.name, p.profile, p.sets, ${bodies[body]} as body`;
}

/** A range of the primary key of `published_lists`, given a scope. */
function inRange({ list, after, last }: Selection): RawBuilder<unknown> {
  return sql`l.list = ${list} and l.position > ${after} and l.position <= ${last}`;
}

/** The first entries of a selection. One statement reads them, so they are of one moment. */
export async function readEntries(
  db: Database,
  selection: Selection,
  body: Body,
  limit: number,
): Promise<ListedEntry[]> {
  const first = sql`limit ${sql.lit(limit)}`;
  const { scopes } = selection;
  const newest =
    scopes.length === 1
      ? sql``
      : sql`and not exists (
          select 1 from published own join published newer on newer.key = own.key
          where own.position = l.position and newer.position > own.position and newer.scope in (${sql.join(scopes)}))`;
  const parts = scopes.map(
    (scope) => sql`select position from (
      select l.position from published_lists l where l.scope = ${scope} and ${inRange(selection)} ${newest}
      order by l.position ${first}) as part`,
  );
  const { rows } = await sql<ListedEntry>`
    select ${columns(db, body)} from published p
    where p.position in (${sql.join(parts, sql` union all `)} order by position ${first})
    order by p.position`.execute(db);
  return rows;
}

export async function countEntries(db: Database, selection: Selection): Promise<number> {
  const { scopes } = selection;
  const granted = scopes.filter((scope) => scope !== PUBLIC_SCOPE);
  // Only a fonds' entry is ever newer than another of its item, so the count of those that are hidden starts
  // from the fonds' entries, which are few. `cross join` holds SQLite to this order.
  const hidden =
    granted.length === 0
      ? sql`0`
      : sql`(select count(distinct own.position)
          from published_lists g cross join published newer cross join published own cross join published_lists l
          where g.scope in (${sql.join(granted)}) and g.list = ${EVERYTHING} and newer.position = g.position
            and own.key = newer.key and own.position < newer.position and own.scope in (${sql.join(scopes)})
            and l.scope = own.scope and l.position = own.position and ${inRange(selection)})`;
  const { rows } = await sql<{ total: number }>`
    select count(*) - ${hidden} as total from published_lists l
    where l.scope in (${sql.join(scopes)}) and ${inRange(selection)}`.execute(db);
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
    select ${columns(db, body)}, p.lists from published p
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
