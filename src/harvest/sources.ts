import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { facetKey } from '../publish/search/cells.js';
import { stampedTransaction } from '../store/clock.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import { announceAll, dropRecords, type SourceRow } from './holdings.js';
import { startAgain, type HarvestResult } from './progress.js';
import { checkName, withSettings, type SourceSettings } from './source-settings.js';

export type Catalogue = Pick<Gateway, 'db' | 'locks' | 'settings'>;

/** A source as it may be shown: without its token. */
export interface Source {
  readonly name: string;
  readonly url: string;
  readonly set?: string;
  readonly hasToken: boolean;
  readonly republish: boolean;
  readonly everyHours?: number;
  readonly created: string;
  /** How many of its records are held. */
  readonly records: number;
  readonly last?: HarvestResult;
  /** When `serve` will next harvest it. */
  readonly due?: string;
}

const RETRY_HOURS = 0.25;

function dueTime({ every_hours: hours, created }: SourceRow, last?: HarvestResult): string | undefined {
  if (hours === null) return undefined;
  if (!last) return created;
  const pause = { complete: hours, failed: Math.min(hours, RETRY_HOURS), stopped: 0 }[last.status];
  return last.retryAt ?? timestamp(new Date(Date.parse(last.ended) + pause * 3_600_000));
}

export async function listSources(db: Database): Promise<Source[]> {
  const rows = await db
    .selectFrom('harvest_sources as s')
    .leftJoin('harvest_progress as p', 'p.source', 's.name')
    .selectAll('s')
    .select('p.result')
    .select((eb) =>
      eb
        .selectFrom('search_cells as c')
        .select(({ fn }) => fn.sum<number | null>('c.size').as('size'))
        .whereRef('c.source', '=', 's.name')
        .as('records'),
    )
    .execute();
  const sources = rows.map((row): Source => {
    const last = row.result === null ? undefined : (JSON.parse(row.result) as HarvestResult);
    return {
      name: row.name,
      url: row.url,
      set: row.set_spec ?? undefined,
      hasToken: row.token !== null,
      republish: row.republish === 1,
      everyHours: row.every_hours ?? undefined,
      created: row.created,
      records: row.records ?? 0,
      last,
      due: dueTime(row, last),
    };
  });
  return sources.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function findSourceRow(db: Database, name: string): Promise<SourceRow | undefined> {
  return db.selectFrom('harvest_sources').selectAll().where('name', '=', name).executeTakeFirst();
}

export async function requireSourceRow(db: Database, name: string): Promise<SourceRow> {
  const source = await findSourceRow(db, name);
  if (source) return source;
  throw new GatewayError(
    'not-found',
    `没有名为“${excerpt(name)}”的收割来源。可用 source list 查看现有来源。`,
    `There is no source named "${excerpt(name)}". source list shows those that there are.`,
  );
}

function logDetail({ url, set_spec: set, token, republish, every_hours: hours }: SourceRow): string {
  const parts = [url, set && `set ${set}`, token && 'with a token', republish && 'republished'];
  return [...parts, hours && `every ${hours} h`].filter(Boolean).join(', ');
}

export async function addSource(
  gateway: Catalogue,
  { name, ...settings }: SourceSettings & { name: string; url: string },
  actor: string,
): Promise<void> {
  const unset = { url: '', set_spec: null, token: null, republish: 0, every_hours: null };
  const source = withSettings({ ...unset, name: checkName(name), created: timestamp() }, settings);
  await stampedTransaction(gateway, async (trx) => {
    const others = await trx.selectFrom('harvest_sources').select('name').execute();
    const taken = others.find((other) => facetKey(other.name) === facetKey(name));
    if (taken) {
      throw new GatewayError(
        'conflict',
        `已有名为“${taken.name}”的收割来源。请另选名称，或用 source change 修改该来源。`,
        `There is already a source named "${taken.name}". Choose another name, or alter that one with source change.`,
      );
    }
    await trx.insertInto('harvest_sources').values(source).execute();
    await writeLog(trx, { actor, action: 'source.added', subject: name, detail: logDetail(source) });
  });
}

/** Another address or set, or a token given or taken away, is another catalogue: the records held are removed. */
export async function changeSource(
  gateway: Catalogue,
  name: string,
  settings: SourceSettings,
  actor: string,
): Promise<void> {
  await stampedTransaction(gateway, async (trx, stamp) => {
    const before = await requireSourceRow(trx, name);
    const source = withSettings(before, settings);
    if (JSON.stringify(source) === JSON.stringify(before)) return;
    const holding = { trx, stamp, repositoryId: gateway.settings.oai.repositoryId, source };
    const moved = source.url !== before.url || source.set_spec !== before.set_spec;
    if (moved || (source.token === null) !== (before.token === null)) await dropRecords(holding);
    if (moved || source.token !== before.token) await startAgain(trx, name);
    if (source.republish !== before.republish) await announceAll(holding);
    await trx.updateTable('harvest_sources').set(source).where('name', '=', name).execute();
    await writeLog(trx, { actor, action: 'source.changed', subject: name, detail: logDetail(source) });
  });
}

/** Removes a source and its records, and says how many those were. */
export function removeSource(gateway: Catalogue, name: string, actor: string): Promise<number> {
  return stampedTransaction(gateway, async (trx, stamp) => {
    const source = await requireSourceRow(trx, name);
    const count = await dropRecords({ trx, stamp, repositoryId: gateway.settings.oai.repositoryId, source });
    await trx.deleteFrom('harvest_progress').where('source', '=', name).execute();
    await trx.deleteFrom('harvest_sources').where('name', '=', name).execute();
    const detail = `${source.url}, ${count} records`;
    await writeLog(trx, { actor, action: 'source.removed', subject: name, detail });
    return count;
  });
}
