import type { Digest } from '../common/digest.js';
import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import { codeKey } from '../profiles/record.js';
import type { Database } from './tables/tables.js';
import type { RecordVersion } from './versions.js';

/** A version of a record, and the package that holds it. */
export interface HeldVersion extends RecordVersion {
  /** The package's key in the store, and its digest. */
  readonly package: string;
  readonly digest: Digest;
  /** The commit that names it. */
  readonly sequence: number;
}

const COLUMNS = ['versions.data', 'versions.package', 'versions.digest', 'versions.sequence'] as const;

function fromRow({
  data,
  ...row
}: {
  data: string;
  package: string;
  digest: Digest;
  sequence: number;
}): HeldVersion {
  return { ...(JSON.parse(data) as RecordVersion), ...row };
}

/** The current versions of those of the records that are held, by `codeKey`. Give at most a few thousand codes. */
export async function currentVersions(
  db: Database,
  codes: readonly string[],
): Promise<Map<string, HeldVersion>> {
  if (codes.length === 0) return new Map();
  const rows = await db
    .selectFrom('records')
    .innerJoin('versions', (join) =>
      join.onRef('versions.key', '=', 'records.key').onRef('versions.version', '=', 'records.version'),
    )
    .select(COLUMNS)
    .where('records.key', 'in', codes.map(codeKey))
    .execute();
  return new Map(rows.map(fromRow).map((held) => [codeKey(held.record.code), held]));
}

/** Every version of a record, oldest first, and the current one. For staff: closed records are found too. */
export async function versionsOf(
  db: Database,
  code: string,
): Promise<{ all: HeldVersion[]; current: HeldVersion }> {
  const rows = await db
    .selectFrom('versions')
    .select(COLUMNS)
    .where('key', '=', codeKey(code))
    .orderBy('version')
    .execute();
  const all = rows.map(fromRow);
  const current = all.at(-1);
  if (current) return { all, current };
  throw new GatewayError(
    'not-found',
    `馆藏中没有档号为“${excerpt(code)}”的档案。`,
    `No record "${excerpt(code)}" is held.`,
  );
}

/** The versions that one commit sealed, read a page at a time. */
export async function* versionsOfCommit(db: Database, sequence: number): AsyncGenerator<HeldVersion> {
  for (let after = ''; ;) {
    const rows = await db
      .selectFrom('versions')
      .select([...COLUMNS, 'key'])
      .where('sequence', '=', sequence)
      .where('key', '>', after)
      .orderBy('key')
      .limit(500)
      .execute();
    if (rows.length === 0) return;
    for (const { key, ...row } of rows) {
      after = key;
      yield fromRow(row);
    }
  }
}

/** Reserves `count` running numbers in a scope, and gives the last. */
export async function reserveSerials(db: Database, scope: string, count: number): Promise<number> {
  const { last } = await db
    .insertInto('serials')
    .values({ scope, last: count })
    .onConflict((conflict) =>
      conflict.column('scope').doUpdateSet((eb) => ({ last: eb('serials.last', '+', count) })),
    )
    .returning('last')
    .executeTakeFirstOrThrow();
  return last;
}

export function pickVersion(all: readonly HeldVersion[], version: number): HeldVersion {
  const found = all.find((each) => each.version === version);
  if (found) return found;
  throw new GatewayError(
    'not-found',
    `该档案没有第 ${version} 版；最新为第 ${all.length} 版。`,
    `The record has no version ${version}; its latest is ${all.length}.`,
  );
}
