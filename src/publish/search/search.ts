import type { Gateway } from '../../home/gateway.js';
import { codeKey } from '../../profiles/record.js';
import type { Access } from '../../store/tables/core.js';
import type { Audience } from '../audience.js';
import { LOCAL } from './cells.js';
import { allOf, EVERYTHING, oneOf, within, type Condition } from './condition.js';
import { firstMatches, matchingIds, tallyByCells, totalOf, type Range, type Tally } from './match.js';
import { hitsOf, readIndex, visibleTo, withValue, type Hit, type Reading } from './reading.js';
import { wordsCondition } from './words.js';

export type { Hit };

export const FILTERS = ['fonds', 'category', 'year', 'retention', 'source'] as const;
export type Filter = (typeof FILTERS)[number];

/** A search for words counts this many matches at most. */
export const COUNT_LIMIT = 20_000;
export const MAX_HITS = 200;
const DEFAULT_HITS = 20;

export interface SearchQuery extends Partial<Record<Filter, string>> {
  text?: string;
  /** Staff only. */
  access?: Access;
  offset?: number;
  limit?: number;
}

export interface SearchResult {
  readonly total: number;
  /** False where there are more than `COUNT_LIMIT` matches: `total` and the counts are of the first so many. */
  readonly exact: boolean;
  readonly offset: number;
  readonly limit: number;
  readonly hits: Hit[];
  readonly facets: Record<Filter, { value: string; count: number }[]>;
}

interface Conditions {
  readonly words: Condition;
  readonly filters: Condition;
}

async function conditionsOf(reading: Reading, query: SearchQuery, audience: Audience): Promise<Conditions> {
  const text = query.text?.trim() ?? '';
  const filters = FILTERS.flatMap((filter) => {
    const value = query[filter];
    return value === undefined || value === '' ? [] : withValue(reading, filter, value);
  });
  if (audience.kind === 'staff' && query.access) filters.push(oneOf('access', [query.access]));
  return {
    words: text === '' ? EVERYTHING : await wordsCondition(reading.trx, text),
    filters: allOf([...filters, visibleTo(reading, audience)]),
  };
}

function facetsOf({ cells }: Reading, tally: Tally): SearchResult['facets'] {
  const counted = (filter: Filter): { value: string; count: number }[] => {
    const counts = new Map(Array.from(cells.values[filter].keys(), (value) => [value, { value, count: 0 }]));
    tally.forEach((size, id) => {
      const cell = size > 0 && cells.list[id];
      const counter = cell && counts.get(cell[filter]);
      if (counter) counter.count += size;
    });
    return [...counts.values()]
      .filter(({ value, count }) => value !== '' && count > 0)
      .sort((a, b) => b.count - a.count || (a.value < b.value ? -1 : 1));
  };
  return {
    fonds: counted('fonds'),
    category: counted('category'),
    year: counted('year'),
    retention: counted('retention'),
    source: counted('source'),
  };
}

/** The first `wanted` matches: the record whose 档号 is the text, then those with the words in their title. */
async function ranked(
  { trx }: Reading,
  { words, filters }: Conditions,
  text: string,
  ids: Int32Array,
  wanted: number,
): Promise<number[]> {
  if (ids.length < 2) return [...ids];
  const named = await trx
    .selectFrom('search_entries')
    .select('id')
    .where('source', '=', LOCAL)
    .where('key', '=', codeKey(text))
    .executeTakeFirst();
  const first = named && ids.includes(named.id) ? [named.id] : [];
  const titled = await matchingIds(trx, allOf([within('title', words), filters]), { limit: wanted });
  return [...new Set([...first, ...titled, ...ids.slice(0, wanted)])];
}

function bounded(value: number | undefined, fallback: number, max: number): number {
  return value === undefined || Number.isNaN(value)
    ? fallback
    : Math.min(Math.max(Math.trunc(value), 0), max);
}

/** One page of the records that an audience may see, with the total and the counts for each filter. */
export function search(
  { db }: Pick<Gateway, 'db'>,
  query: SearchQuery,
  audience: Audience,
): Promise<SearchResult> {
  const offset = bounded(query.offset, 0, 2 ** 31 - 1);
  const limit = bounded(query.limit, DEFAULT_HITS, MAX_HITS);
  return readIndex(db, async (reading) => {
    const { trx } = reading;
    const conditions = await conditionsOf(reading, query, audience);
    const condition = allOf([conditions.words, conditions.filters]);
    const page = (): Promise<number[]> => matchingIds(trx, condition, { offset, limit });
    const result = async (
      tally: Tally,
      exact: boolean,
      ids: () => Promise<number[]>,
    ): Promise<SearchResult> => {
      const total = totalOf(tally);
      const hits = exact && offset >= total ? [] : await hitsOf(reading, await ids());
      return { total, exact, offset, limit, hits, facets: facetsOf(reading, tally) };
    };

    const browsed = await tallyByCells(reading, condition);
    if (browsed) return result(browsed, true, page);
    const { ids, tally, more } = await firstMatches(reading, condition, COUNT_LIMIT);
    if (more) return result(tally, false, page);
    const end = offset + limit;
    return result(tally, true, async () =>
      (await ranked(reading, conditions, query.text ?? '', ids, end)).slice(offset, end),
    );
  });
}

/** The archival code of every local match, however many, for exports. `offset` and `limit` are not read. */
export async function* matchingCodes(
  { db }: Pick<Gateway, 'db'>,
  query: SearchQuery,
  audience: Audience,
): AsyncIterable<string> {
  // A record that is revised meanwhile gets a new id, and would come a second time.
  const given = new Set<string>();
  for (let after: number | undefined = 0; after !== undefined;) {
    const range: Range = { after, limit: 2000 };
    const [ids, hits]: [number[], Hit[]] = await readIndex(db, async (reading) => {
      const { words, filters } = await conditionsOf(reading, query, audience);
      const found = await matchingIds(reading.trx, allOf([words, filters, oneOf('source', [LOCAL])]), range);
      return [found, await hitsOf(reading, found)];
    });
    for (const { code } of hits) {
      if (!given.has(code)) yield code;
      given.add(code);
    }
    after = ids.length < range.limit ? undefined : ids.at(-1);
  }
}
