import type { Gateway } from '../home/gateway.js';
import type { Audience } from '../publish/audience.js';
import type { DublinCore } from '../publish/crosswalks/dublin-core.js';
import { recordKey, type SourceRecord } from './record.js';

export interface HarvestedRecord {
  readonly source: string;
  /** The source's OAI-PMH base URL. */
  readonly sourceUrl: string;
  /** Its identifier and datestamp at the source. */
  readonly identifier: string;
  readonly datestamp?: string;
  readonly harvested: string;
  readonly staffOnly: boolean;
  /** Another repository's text: to be escaped, and not to be trusted as links. */
  readonly dc: DublinCore;
}

/** A harvested record, by a hit's `source` and `code`. Undefined alike if it is unknown or not for the audience. */
export async function findHarvested(
  { db }: Pick<Gateway, 'db'>,
  source: string,
  identifier: string,
  audience: Audience,
): Promise<HarvestedRecord | undefined> {
  const row = await db
    .selectFrom('harvested_records as r')
    .innerJoin('harvest_sources as s', 's.name', 'r.source')
    .select(['s.url', 'r.staff_only', 'r.harvested', 'r.data'])
    .where('r.source', '=', source)
    .where('r.key', '=', recordKey(identifier))
    .executeTakeFirst();
  const staffOnly = row?.staff_only === 1;
  if (!row || (staffOnly && audience.kind !== 'staff')) return undefined;
  const { datestamp, dc } = JSON.parse(row.data) as SourceRecord;
  return { source, sourceUrl: row.url, identifier, datestamp, harvested: row.harvested, staffOnly, dc };
}
