import type { Database } from '../store/tables/tables.js';
import { element, type Xml } from '../xml/write.js';
import { oaiDc, type DublinCore } from './crosswalks/dublin-core.js';
import { EVERYTHING, HARVESTED, harvestedKey, PUBLIC_SCOPE, setSpec } from './entries/lists.js';
import { applyChanges, deletionOf, withFormerLists, type Entry, type HeldEntry } from './entries/write.js';

/** A harvested record that its source is set to republish. */
export interface Republished {
  /** The identifier that it goes out under. */
  readonly identifier: string;
  readonly source: string;
  readonly deleted: boolean;
  readonly dc?: DublinCore;
  /** The whole `provenance` element. */
  readonly provenance?: Xml;
}

function entriesOf(record: Republished, held: readonly HeldEntry[]): Entry[] {
  const { identifier, source, deleted, dc, provenance } = record;
  if (deleted || !dc) return held.filter((entry) => !entry.deleted).map(deletionOf);
  const sets = [setSpec('source', source)];
  const lists = withFormerLists([EVERYTHING, HARVESTED, ...sets], held);
  const body =
    element('metadata', {}, oaiDc(dc)).source + (provenance ? element('about', {}, provenance).source : '');
  return [{ scope: PUBLIC_SCOPE, name: identifier, profile: '', version: 0, sets, lists, dc: body }];
}

/** Offers harvested records to harvesters, in oai_dc and the set `source:<name>`. Call it inside `stampedTransaction`. */
export function republish(trx: Database, entries: readonly Republished[], stamp: string): Promise<void> {
  const changes = entries.map((record) => ({
    key: harvestedKey(record.identifier),
    entries: (held: readonly HeldEntry[]) => entriesOf(record, held),
  }));
  return applyChanges(trx, changes, stamp);
}
