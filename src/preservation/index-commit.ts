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

const BATCH = 250;

function recordRow(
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

async function indexBatch(
  trx: Database,
  context: Context,
  sequence: number,
  batch: SealedVersion[],
): Promise<void> {
  const revised = batch
    .filter(({ version }) => version.version > 1)
    .map(({ sealed }) => codeKey(sealed.code));
  if (revised.length > 0) await trx.deleteFrom('records').where('key', 'in', revised).execute();
  await trx
    .insertInto('records')
    .values(batch.map(({ version }) => recordRow(context, version)))
    .execute();
  const rows = batch.map(({ sealed, version }) => ({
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
}

async function indexTransfer(trx: Database, { header, info, report, receipt }: Commit): Promise<void> {
  const { transfer, received } = info;
  if (!transfer || report === undefined) return;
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

/**
 * Enters a commit and its versions in the index. It runs inside a `stampedTransaction`, whether the commit has
 * just been made, was interrupted before this step, or is being replayed by a rebuild.
 */
export async function indexCommit(
  trx: Database,
  context: Context,
  commit: Commit,
  versions: AsyncIterable<SealedVersion>,
  stamp: string,
): Promise<void> {
  const { kind, header, info, digest, size, zipDigest } = commit;
  const { id, sequence, sealed } = header;
  await trx
    .insertInto('commits')
    .values({ sequence, id, kind, attempt: info.attempt, sealed, digest, size, zip_digest: zipDigest })
    .execute();
  for await (const batch of inBatches(versions, BATCH)) {
    const each = batch.map(({ version }) => version);
    await indexBatch(trx, context, sequence, batch);
    await publishVersions(trx, context, each, stamp);
    await indexForSearch(trx, context, each);
  }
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

/** Enters a commit in the log of who did what. */
export function logCommit(trx: Database, { kind, header, info }: Commit): Promise<void> {
  return writeLog(trx, {
    time: header.sealed,
    actor: info.actor,
    action: kind === 'transfer' ? 'transfer.accepted' : 'revision.sealed',
    subject: header.id,
    detail: info.reason ?? info.transfer?.title,
  });
}
