import type { Progress } from '../../common/progress.js';
import { text } from '../../common/text.js';
import type { SourceRecord } from '../../harvest/record.js';
import { searchEntryOf } from '../../harvest/search-entry.js';
import { LOCAL } from '../../publish/search/cells.js';
import { putEntries } from '../../publish/search/entries.js';
import { indexForSearch } from '../../publish/search/index-versions.js';
import type { Database } from '../../store/tables/tables.js';
import type { RecordVersion } from '../../store/versions.js';
import type { Gateway } from '../gateway.js';
import { batchesOf, countRows, type Source } from './source.js';

interface Indexed {
  readonly source: string;
  readonly data: string;
  readonly staffOnly: number | null;
}

// Hits come in the order in which they were indexed, so that order is kept.
const INDEXED = `
  select entry.source, coalesce(own.data, harvested.data) as data, harvested.staff_only as staffOnly
  from search_entries as entry
  left join records on entry.source = ? and records.key = entry.key
  left join versions as own on own.key = records.key and own.version = records.version
  left join harvested_records as harvested on harvested.source = entry.source and harvested.key = entry.key
  order by entry.id`;

function runsOfOneSource(batch: readonly Indexed[]): { name: string; rows: Indexed[] }[] {
  const runs: { name: string; rows: Indexed[] }[] = [];
  for (const row of batch) {
    const last = runs.at(-1);
    if (last?.name === row.source) last.rows.push(row);
    else runs.push({ name: row.source, rows: [row] });
  }
  return runs;
}

/** Fills the target's search index with what the source's holds: the archive's own records, and harvested ones. */
export async function indexAgain(
  source: Source,
  trx: Database,
  context: Pick<Gateway, 'settings' | 'profiles'>,
  progress: Progress,
): Promise<void> {
  const total = countRows(source, 'search_entries');
  let done = 0;
  await trx.updateTable('search_cells').set({ size: 0 }).execute();
  for (const batch of batchesOf(source.prepare<[string], Indexed>(INDEXED).iterate(LOCAL), 500)) {
    for (const { name, rows } of runsOfOneSource(batch)) {
      if (name === LOCAL) {
        const versions = rows.map(({ data }) => JSON.parse(data) as RecordVersion);
        await indexForSearch(trx, context, versions);
      } else {
        const entries = rows.map(({ data, staffOnly }) =>
          searchEntryOf(name, JSON.parse(data) as SourceRecord, staffOnly === 1),
        );
        await putEntries(trx, name, entries);
      }
    }
    progress(text('正在建立检索索引', 'Indexing for search'), (done += batch.length), total);
  }
}
