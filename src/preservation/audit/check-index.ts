import { isDeepStrictEqual } from 'node:util';
import { text, type Text } from '../../common/text.js';
import type { Database } from '../../store/tables/tables.js';
import type { RecordVersion } from '../../store/versions.js';
import { LOCAL } from '../../publish/search/cells.js';
import { PUBLIC_SCOPE } from '../../publish/entries/lists.js';
import { recordRow } from '../index-commit.js';
import { publicPath } from '../layout.js';
import { readRecordXml, writeRecordXml } from '../record-xml.js';
import { fault, type StoreFinding } from '../survey/faults.js';
import type { Named } from '../survey/ledger.js';
import { scopeOf } from '../survey/scope.js';
import type { Run } from './run.js';

/** A version as the chain names it, with its record.xml if any copy is good. */
export interface Stated {
  readonly named: Named;
  readonly xml?: string;
}

export function indexDiffers({ zh, en }: Text): Text {
  return text(
    `索引与保存包不一致：${zh}。请运行 rebuild。`,
    `The index differs from the packages in ${en}. Run "rebuild".`,
  );
}

const WHAT = {
  version: text('该版本的登记', 'its entry for this version'),
  description: text('该版本的著录', 'its description of this version'),
  record: text('该档案的现行版本或开放状态', "the record's current version or access"),
  published: text('向收割方发布的内容', 'what harvesters are told'),
  search: text('检索的可见范围', 'who can find the record'),
} as const;

function parsed(data: string | undefined): { version: RecordVersion; xml: string } | undefined {
  try {
    const version = JSON.parse(data ?? '') as RecordVersion;
    return { version, xml: writeRecordXml(version) };
  } catch {
    return undefined;
  }
}

/** The version that the index should hold, and whether it does. Mostly record.xml need not be parsed. */
function compare(
  xml: string,
  withheld: boolean,
  data: string | undefined,
): { version: RecordVersion; same: boolean } {
  const indexed = parsed(data);
  if (!withheld && indexed?.xml === xml) return { version: indexed.version, same: true };
  const sealed = readRecordXml(xml);
  const version = { ...sealed, withdrawn: sealed.withdrawn || withheld };
  return { version, same: indexed?.xml === writeRecordXml(version) };
}

function groupByKey<T extends { key: string }>(rows: readonly T[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const row of rows) groups.set(row.key, [...(groups.get(row.key) ?? []), row]);
  return groups;
}

/** Those of the records that a commit has changed since the audit began. Ask after reading their state. */
export async function changedSince(db: Database, keys: string[], sequence: number): Promise<Set<string>> {
  const rows = await db.selectFrom('versions').select(['key', 'sequence']).where('key', 'in', keys).execute();
  return new Set(rows.filter((row) => row.sequence > sequence).map(({ key }) => key));
}

/** Sets some hundreds of versions against the index: their rows, and for a current one, who may see it. */
export async function checkIndexed(run: Run, batch: readonly Stated[]): Promise<StoreFinding[]> {
  const { gateway, ledger, chain, indexed } = run;
  const { db } = gateway;
  const stated = batch.filter(({ named }) => named.sequence <= indexed);
  const keys = stated.map(({ named }) => named.key);
  if (keys.length === 0) return [];
  const versions = groupByKey(await db.selectFrom('versions').selectAll().where('key', 'in', keys).execute());
  const records = groupByKey(await db.selectFrom('records').selectAll().where('key', 'in', keys).execute());
  const published = groupByKey(
    await db
      .selectFrom('published')
      .select((eb) => ['key', 'scope', 'version', eb('dc', 'is not', null).as('live')])
      .where('key', 'in', keys)
      .execute(),
  );
  const found = groupByKey(
    await db
      .selectFrom('search_entries')
      .innerJoin('search_cells', 'search_cells.id', 'search_entries.cell')
      .select(['key', 'audience'])
      .where('search_entries.source', '=', LOCAL)
      .where('key', 'in', keys)
      .execute(),
  );
  const changed = await changedSince(db, keys, chain.through);

  function* differences({ named, xml }: Stated): Generator<Text> {
    const { key } = named;
    const row = versions.get(key)?.find(({ version }) => version === named.version);
    const entry = row && [row.sequence, row.package, row.digest, row.size, row.zip_digest];
    const { sequence, digest, size, zipDigest } = named;
    if (!isDeepStrictEqual(entry, [sequence, named.package, digest, size, zipDigest])) yield WHAT.version;
    if (xml === undefined) return;
    const { version, same } = compare(xml, named.withheld === 1, row?.data);
    if (row && !same) yield WHAT.description;

    const scope = scopeOf(gateway, version);
    const entries = published.get(key) ?? [];
    // Once published, a record stays known to its harvesters, if only as deleted.
    if (scope !== null && !entries.some((each) => each.scope === scope)) {
      yield WHAT.published;
      return;
    }
    const isLatest = ledger.versionsOf(key).at(-1)?.version === named.version;
    // Where the index has a version from a link that is lost, it is the chain that is behind.
    const ahead = versions.get(key)?.some((each) => chain.absent.has(each.sequence));
    if (!isLatest || changed.has(key) || ahead || indexed < chain.through) return;

    if (!isDeepStrictEqual({ ...records.get(key)?.[0] }, recordRow(gateway, version))) yield WHAT.record;
    const live = entries.filter((each) => each.live);
    const rightly = (each: (typeof live)[number]): boolean =>
      each.version === named.version && (scope === PUBLIC_SCOPE || each.scope === scope);
    if (!live.every(rightly) || (scope !== null && !live.some((each) => each.scope === scope)))
      yield WHAT.published;
    const audience = scope === null ? 'staff' : scope === PUBLIC_SCOPE ? 'public' : 'partner';
    const searchable = gateway.profiles.get(version.record.profile) !== undefined;
    if (found.get(key)?.[0]?.audience !== (searchable ? audience : undefined)) yield WHAT.search;
  }

  return stated.flatMap((each) => {
    const what = [...differences(each)];
    const words = text(what.map(({ zh }) => zh).join('；'), what.map(({ en }) => en).join('; '));
    const about = { path: publicPath(each.named.package), record: each.named.code };
    return what.length === 0 ? [] : [fault('record.index-differs', indexDiffers(words), about)];
  });
}
