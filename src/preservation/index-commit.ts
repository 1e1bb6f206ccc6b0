import { inBatches } from '../common/concurrency.js';
import type { Gateway } from '../home/gateway.js';
import { codeKey } from '../profiles/record.js';
import { valuesOf } from '../profiles/roles.js';
import { accessOf } from '../publish/access.js';
import { publishVersions } from '../publish/publish-versions.js';
import { indexForSearch } from '../publish/search/index-versions.js';
import { writeLog } from '../store/log.js';
import type { CoreTables } from '../store/tables/core.js';
import type { Database } from '../store/tables/tables.js';
import { saveDecision } from '../store/transfers.js';
import type { RecordVersion } from '../store/versions.js';
import type { Commit, SealedRecord } from './commit-files.js';

export interface SealedVersion {
  readonly sealed: SealedRecord;
  readonly version: RecordVersion;
}

type Context = Pick<Gateway, 'settings' | 'profiles'>;

export const INDEX_BATCH = 250;

export function recordRow(
  { profiles }: Context,
  { record, version, agency, withdrawn }: RecordVersion,
): CoreTables['records'] {
  const { code, level, fonds, category, year } = record;
  const profile = profiles.get(record.profile);
  const titles = profile
    ? [...valuesOf(profile, record, 'title'), ...valuesOf(profile, record, 'groupTitle')]
    : [];
  return {
    ...{ key: codeKey(code), code, version, agency, profile: record.profile, level, fonds, category, year },
    title: titles[0] ?? '',
    access: accessOf(record.markers),
    withdrawn: Number(withdrawn),
    bytes: record.files.reduce((sum, file) => sum + file.size, 0),
  };
}

/** Makes each version its record's current one. A record may come only once in a batch. */
export async function indexVersions(
  trx: Database,
  context: Context,
  batch: readonly (SealedVersion & { readonly sequence: number })[],
  stamp: string,
): Promise<void> {
  const revised = batch
    .filter(({ version }) => version.version > 1)
    .map(({ sealed }) => codeKey(sealed.code));
  if (revised.length > 0) await trx.deleteFrom('records').where('key', 'in', revised).execute();
  await trx
    .insertInto('records')
    .values(batch.map(({ version }) => recordRow(context, version)))
    .execute();
  const rows = batch.map(({ sealed, version, sequence }) => ({
    key: codeKey(sealed.code),
    version: sealed.version,
    sequence,
    action: version.history.at(-1)?.action ?? 'accept',
    package: sealed.package,
    digest: sealed.digest,
    size: sealed.size,
    zip_digest: sealed.zipDigest,
    data: JSON.stringify(version),
  }));
  await trx.insertInto('versions').values(rows).execute();
  const versions = batch.map(({ version }) => version);
  await publishVersions(trx, context, versions, stamp);
  await indexForSearch(trx, context, versions);
}

async function indexTransfer(trx: Database, { header, info, report, receipt }: Commit): Promise<void> {
  const { transfer, received } = info;
  if (!transfer) return;
  const { id: transferId, ...rest } = transfer;
  await saveDecision(trx, {
    ...rest,
    id: header.id,
    transferId,
    status: 'accepted',
    received,
    decided: header.sealed,
    report,
    receipt,
  });
}

/** Enters a link in the index, without its versions. */
export async function indexLink(trx: Database, commit: Commit): Promise<void> {
  const { kind, header, info, digest, size, zipDigest } = commit;
  const { id, sequence, sealed } = header;
  await trx
    .insertInto('commits')
    .values({ sequence, id, kind, attempt: info.attempt, sealed, digest, size, zip_digest: zipDigest })
    .execute();
  for (const [scope, last] of info.serials) {
    await trx
      .insertInto('serials')
      .values({ scope, last })
      .onConflict((conflict) =>
        conflict.column('scope').doUpdateSet({ last }).where('serials.last', '<', last),
      )
      .execute();
  }
  await indexTransfer(trx, commit);
}

/**
 * Enters a commit and its versions in the index and the log. It runs inside a `stampedTransaction`, whether the
 * commit has just been made or was interrupted before this step.
 */
export async function indexCommit(
  trx: Database,
  context: Context,
  commit: Commit,
  versions: AsyncIterable<SealedVersion>,
  stamp: string,
): Promise<void> {
  const { sequence } = commit.header;
  await indexLink(trx, commit);
  for await (const batch of inBatches(versions, INDEX_BATCH)) {
    await indexVersions(
      trx,
      context,
      batch.map((each) => ({ ...each, sequence })),
      stamp,
    );
  }
  await logCommit(trx, commit);
}

export const COMMIT_ACTIONS = { transfer: 'transfer.accepted', revision: 'revision.sealed' } as const;

/** Enters a commit in the log of who did what. */
export function logCommit(trx: Database, { kind, header, info }: Commit): Promise<void> {
  return writeLog(trx, {
    time: header.sealed,
    actor: info.actor,
    action: COMMIT_ACTIONS[kind],
    subject: header.id,
    detail: info.reason ?? info.transfer?.title,
  });
}
