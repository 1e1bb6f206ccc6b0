import { inBatches } from '../../common/concurrency.js';
import type { SearchField } from '../../store/tables/search.js';
import type { Database } from '../../store/tables/tables.js';
import { cellKey, cellTokens, ensureCells, lastId, resizeCells, type Cell } from './cells.js';
import { stretchToken } from './match.js';
import { indexText } from './tokens.js';

// Every function here runs inside `stampedTransaction`, whose lock lets it number rows by itself.

/** What a list of hits shows of a record. */
export interface Card {
  /** The archival code (档号) of a local record; the OAI identifier of a harvested one. */
  readonly code: string;
  readonly title: string;
  readonly creator?: string;
  readonly date?: string;
  readonly profile?: string;
  readonly level?: 'volume' | 'item';
  readonly withdrawn?: true;
}

export interface Entry {
  /** Unique within its source. */
  readonly key: string;
  readonly cell: Cell;
  readonly card: Card;
  readonly text: Readonly<Record<SearchField, readonly string[]>>;
}

const BATCH = 500;
/** Keeps a record's tokens within the 1 MB of a PostgreSQL tsvector. */
const FIELD_LENGTH = 25_000;
const FACET_LENGTH = 100;

async function remove(trx: Database, entries: readonly { id: number; cell: number }[]): Promise<void> {
  if (entries.length === 0) return;
  const ids = entries.map(({ id }) => id);
  const cells = entries.map(({ cell }) => cell);
  await trx.deleteFrom('search_text').where('rowid', 'in', ids).execute();
  await trx.deleteFrom('search_cards').where('id', 'in', ids).execute();
  await trx.deleteFrom('search_entries').where('id', 'in', ids).execute();
  await resizeCells(trx, cells, -1);
}

export async function removeEntries(trx: Database, source: string, keys: readonly string[]): Promise<void> {
  for await (const batch of inBatches(keys, BATCH)) {
    const held = trx.selectFrom('search_entries').select(['id', 'cell']).where('source', '=', source);
    await remove(trx, await held.where('key', 'in', batch).execute());
  }
}

export async function removeAllEntries(trx: Database, source: string): Promise<void> {
  const held = trx.selectFrom('search_entries').select(['id', 'cell']).where('source', '=', source);
  for (;;) {
    const entries = await held.limit(10 * BATCH).execute();
    if (entries.length === 0) return;
    await remove(trx, entries);
  }
}

function shortened(cell: Cell): Cell {
  const cut = (value: string): string =>
    value.length > FACET_LENGTH ? Array.from(value).slice(0, FACET_LENGTH).join('') : value;
  return { ...cell, fonds: cut(cell.fonds), category: cut(cell.category), retention: cut(cell.retention) };
}

async function insert(trx: Database, source: string, entries: readonly Entry[]): Promise<void> {
  const first = (await lastId(trx, 'search_entries')) + 1;
  const cells = new Map<string, Cell>();
  const placed = entries.map((entry, index) => {
    const cell = shortened(entry.cell);
    const place = cellKey(cell);
    cells.set(place, cell);
    return { entry, id: first + index, place };
  });
  const cellIds = await ensureCells(trx, cells);
  const facets = new Map([...cells].map(([place, cell]) => [place, cellTokens(cell)]));

  const rows = placed.map(({ entry, id, place }) => ({
    id,
    source,
    key: entry.key,
    cell: cellIds.get(place) ?? 0,
  }));
  const cards = placed.map(({ entry, id }) => ({ id, card: JSON.stringify(entry.card) }));
  const texts = placed.map(({ entry: { text }, id, place }) => ({
    rowid: id,
    title: indexText(text.title, FIELD_LENGTH),
    creator: indexText(text.creator, FIELD_LENGTH),
    subject: indexText(text.subject, FIELD_LENGTH),
    description: indexText(text.description, FIELD_LENGTH),
    identifier: indexText(text.identifier, FIELD_LENGTH),
    coverage: indexText(text.coverage, FIELD_LENGTH),
    type: indexText(text.type, FIELD_LENGTH),
    other: indexText(text.other, FIELD_LENGTH),
    facets: `${facets.get(place) ?? ''} ${stretchToken(id)}`,
  }));
  const filled = rows.map(({ cell }) => cell);
  await trx.insertInto('search_entries').values(rows).execute();
  await trx.insertInto('search_cards').values(cards).execute();
  await trx.insertInto('search_text').values(texts).execute();
  await resizeCells(trx, filled, 1);
}

/** Adds or replaces entries of one source. Of several with one key, the last counts. */
export async function putEntries(trx: Database, source: string, entries: readonly Entry[]): Promise<void> {
  const latest = new Map(entries.map((entry) => [entry.key, entry]));
  await removeEntries(trx, source, [...latest.keys()]);
  for await (const batch of inBatches(latest.values(), BATCH)) await insert(trx, source, batch);
}
