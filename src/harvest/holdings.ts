import { inBatches } from '../common/concurrency.js';
import { republish, type Republished } from '../publish/republish.js';
import { putEntries, removeEntries } from '../publish/search/entries.js';
import type { HarvestTables } from '../store/tables/harvest.js';
import type { Database } from '../store/tables/tables.js';
import { echoesAmong, provenanceOf, republishedIdentifier } from './provenance.js';
import type { Item } from './read-record.js';
import { recordKey, type SourceRecord } from './record.js';
import { searchEntryOf } from './search-entry.js';

// The stored records of a source, their search entries and what is republished of them change together here.
// Every statement is bound to the one source, so none can touch another's records or the archive's own.

export type SourceRow = HarvestTables['harvest_sources'];
type Row = HarvestTables['harvested_records'];

/** One source, inside `stampedTransaction`. */
export interface Holding {
  readonly trx: Database;
  readonly stamp: string;
  readonly repositoryId: string;
  readonly source: SourceRow;
}

export interface Changes {
  added: number;
  updated: number;
  unchanged: number;
  deleted: number;
  /** This repository's own records, come back. They are not kept. */
  echoes: number;
}

const BATCH = 500;

async function announce(holding: Holding, rows: readonly Row[], offered: boolean): Promise<void> {
  const { trx, stamp, repositoryId, source } = holding;
  const entries = rows.map((row): Republished => {
    const record = JSON.parse(row.data) as SourceRecord;
    const identifier = republishedIdentifier(repositoryId, source.name, record.identifier);
    if (!offered || row.staff_only === 1) return { identifier, source: source.name, deleted: true };
    const provenance = provenanceOf(record, source.url, row.harvested);
    return { identifier, source: source.name, deleted: false, dc: record.dc, provenance };
  });
  await republish(trx, entries, stamp);
}

async function drop(holding: Holding, rows: readonly Row[]): Promise<void> {
  if (rows.length === 0) return;
  const { trx, source } = holding;
  const keys = rows.map(({ key }) => key);
  await trx
    .deleteFrom('harvested_records')
    .where('source', '=', source.name)
    .where('key', 'in', keys)
    .execute();
  await removeEntries(trx, source.name, keys);
  await announce(holding, rows, false);
}

async function keep(holding: Holding, records: readonly SourceRecord[], listing: number): Promise<void> {
  if (records.length === 0) return;
  const { trx, source, stamp } = holding;
  const staffOnly = source.token !== null;
  const rows = records.map((record) => ({
    ...{ source: source.name, key: recordKey(record.identifier), staff_only: Number(staffOnly) },
    ...{ listing, harvested: stamp, data: JSON.stringify(record) },
  }));
  await trx
    .insertInto('harvested_records')
    .values(rows)
    .onConflict((conflict) =>
      conflict.columns(['source', 'key']).doUpdateSet((eb) => ({
        staff_only: eb.ref('excluded.staff_only'),
        harvested: eb.ref('excluded.harvested'),
        data: eb.ref('excluded.data'),
      })),
    )
    .execute();
  const entries = records.map((record) => searchEntryOf(source.name, record, staffOnly));
  await putEntries(trx, source.name, entries);
  if (source.republish === 1) await announce(holding, rows, true);
}

/** Stores what a page says. A record that has not changed is left alone, so that mirrors of mirrors settle. */
export async function applyItems(
  holding: Holding,
  items: readonly Item[],
  listing: number,
): Promise<Changes> {
  const { trx, source, repositoryId } = holding;
  const changes: Changes = { added: 0, updated: 0, unchanged: 0, deleted: 0, echoes: 0 };
  const latest = new Map<string, Item>();
  for (const item of items) if (item.identifier !== undefined) latest.set(recordKey(item.identifier), item);

  for await (const batch of inBatches(latest, BATCH)) {
    const keys = batch.map(([key]) => key);
    const rows = await trx
      .updateTable('harvested_records')
      .set({ listing })
      .where('source', '=', source.name)
      .where('key', 'in', keys)
      .returningAll()
      .execute();
    const held = new Map(rows.map((row) => [row.key, row]));
    const records = batch.flatMap(([, item]) => (item.kind === 'record' ? [item.record] : []));
    const echoes = await echoesAmong(trx, repositoryId, records);
    const [changed, gone]: [SourceRecord[], Row[]] = [[], []];
    for (const [key, item] of batch) {
      const row = held.get(key);
      if (item.kind === 'bad') continue;
      if (item.kind === 'deleted' || echoes.has(item.record)) {
        if (row) gone.push(row);
      } else if (
        row?.data === JSON.stringify(item.record) &&
        row.staff_only === Number(source.token !== null)
      ) {
        changes.unchanged += 1;
      } else {
        changes[row ? 'updated' : 'added'] += 1;
        changed.push(item.record);
      }
    }
    await drop(holding, gone);
    await keep(holding, changed, listing);
    changes.deleted += gone.length;
    changes.echoes += echoes.size;
  }
  return changes;
}

async function* rowsOf(
  { trx, source }: Pick<Holding, 'trx' | 'source'>,
  notInListing = -1,
): AsyncGenerator<Row[]> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: Row[] = await trx
      .selectFrom('harvested_records')
      .selectAll()
      .where('source', '=', source.name)
      .where('key', '>', after)
      .where('listing', '<>', notInListing)
      .orderBy('key')
      .limit(BATCH)
      .execute();
    yield rows;
    after = rows.at(-1)?.key;
  }
}

/** Removes a source's records, but for those in one listing, and says how many. Any republished leave deleted headers. */
export async function dropRecords(holding: Holding, exceptListing?: number): Promise<number> {
  let count = 0;
  for await (const rows of rowsOf(holding, exceptListing)) {
    await drop(holding, rows);
    count += rows.length;
  }
  return count;
}

/** Offers all of a source's records to harvesters, or tells them of their deletion, as the source is now set. */
export async function announceAll(holding: Holding): Promise<void> {
  for await (const rows of rowsOf(holding)) await announce(holding, rows, holding.source.republish === 1);
}

/**
 * Enters every harvested record in the search index again, inside `stampedTransaction`. The index keeps no
 * text on SQLite, so it cannot be copied to another database.
 */
export async function reindexHarvested(trx: Database): Promise<void> {
  for (const source of await trx.selectFrom('harvest_sources').selectAll().execute()) {
    for await (const rows of rowsOf({ trx, source })) {
      const entries = rows.map((row) =>
        searchEntryOf(source.name, JSON.parse(row.data) as SourceRecord, row.staff_only === 1),
      );
      await putEntries(trx, source.name, entries);
    }
  }
}
