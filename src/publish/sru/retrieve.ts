import { findHarvested } from '../../harvest/find.js';
import type { Gateway } from '../../home/gateway.js';
import { PUBLIC } from '../audience.js';
import { dublinCoreOf, type DublinCore } from '../crosswalks/dublin-core.js';
import { findAllPublished } from '../find.js';
import { LOCAL } from '../search/cells.js';
import { allOf } from '../search/condition.js';
import { countMatches, matchingIds, tallyByCells, totalOf } from '../search/match.js';
import { hitsOf, readIndex, visibleTo } from '../search/reading.js';
import { conditionOf } from './condition-of.js';
import type { Query } from './cql.js';

export type Catalogue = Pick<Gateway, 'db' | 'profiles' | 'settings'>;

export interface Retrieved {
  readonly source: string;
  /** Absent if the record was closed between the search and its reading. */
  readonly dc?: DublinCore;
}

/** The number of public records that match, which clients page by and so is never bounded, and some of them. */
export async function retrieve(
  gateway: Catalogue,
  query: Query,
  range: { offset: number; limit: number },
): Promise<{ total: number; records: Retrieved[] }> {
  const { total, hits } = await readIndex(gateway.db, async (reading) => {
    const condition = allOf([await conditionOf(reading, query), visibleTo(reading, PUBLIC)]);
    const tally = await tallyByCells(reading, condition);
    const count = tally ? totalOf(tally) : await countMatches(reading.trx, condition);
    const ids = range.offset < count ? await matchingIds(reading.trx, condition, range) : [];
    return { total: count, hits: await hitsOf(reading, ids) };
  });
  const codes = hits.filter(({ source }) => source === LOCAL).map(({ code }) => code);
  const local = new Map(
    (await findAllPublished(gateway, codes, PUBLIC)).map(({ profile, record }) => [
      record.code,
      dublinCoreOf(profile, record, gateway.settings.archive),
    ]),
  );
  const records: Retrieved[] = [];
  for (const { source, code } of hits) {
    const dc = source === LOCAL ? local.get(code) : (await findHarvested(gateway, source, code, PUBLIC))?.dc;
    records.push({ source, dc });
  }
  return { total, records };
}
