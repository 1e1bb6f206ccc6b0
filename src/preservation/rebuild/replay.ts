import { NO_PROGRESS } from '../../common/progress.js';
import { text } from '../../common/text.js';
import { applyChanges } from '../../publish/entries/write.js';
import { clearPublished, publishVersions } from '../../publish/publish-versions.js';
import { clearSearchIndex } from '../../publish/search/index-versions.js';
import type { Database } from '../../store/tables/tables.js';
import type { RecordVersion } from '../../store/versions.js';
import type { Commit, FormerEntry } from '../commit-files.js';
import { COMMIT_ACTIONS, INDEX_BATCH, indexLink, indexVersions, logCommit } from '../index-commit.js';
import type { Description, Ledger, Named } from '../survey/ledger.js';
import type { Job } from './job.js';

/** What the old index has told harvesters of, and the packages would not. They must hear that it is deleted. */
export async function formerEntries(db: Database, ledger: Ledger): Promise<FormerEntry[]> {
  const former: FormerEntry[] = [];
  for (let after = -1, more = true; more;) {
    const rows = await db
      .selectFrom('published')
      .select(['position', 'key', 'scope', 'name', 'profile', 'version', 'sets', 'lists'])
      .where('position', '>', after)
      .orderBy('position')
      .limit(2000)
      .execute();
    for (const { position, ...entry } of rows) {
      after = position;
      if (entry.profile !== '' && !ledger.wasPublished(entry.key, entry.scope)) former.push(entry);
    }
    more = rows.length > 0;
  }
  return former;
}

function publishAsDeleted(trx: Database, entries: readonly FormerEntry[], stamp: string): Promise<void> {
  const changes = entries.map(({ key, sets, lists, ...entry }) => ({
    key,
    entries: () => [{ ...entry, sets: sets.split(' '), lists: lists.split(' '), dc: null }],
  }));
  return applyChanges(trx, changes, stamp);
}

/** Batches in which no record comes twice. */
function* batchesOf(ledger: Ledger): Generator<(Named & Description)[]> {
  let batch: (Named & Description)[] = [];
  for (const named of ledger.described()) {
    if (batch.length >= INDEX_BATCH || (batch[0] && batch[0].version !== named.version)) {
      yield batch;
      batch = [];
    }
    batch.push(named);
  }
  if (batch.length > 0) yield batch;
}

async function replayVersions(
  trx: Database,
  { gateway, ledger, options }: Job,
  stamp: string,
): Promise<void> {
  const { progress = NO_PROGRESS } = options;
  const total = ledger.count();
  let done = 0;
  // A record's entries depend on the order of its own versions only, and an adopted version may precede a named one.
  for (const batch of batchesOf(ledger)) {
    const read = batch.map((sealed) => ({
      sealed,
      sequence: sealed.sequence,
      version: JSON.parse(sealed.data) as RecordVersion,
    }));
    // A withheld version was published until it was withheld, so harvesters get a deleted header.
    const withheld = read.filter(({ sealed }) => sealed.withheld);
    await publishVersions(
      trx,
      gateway,
      withheld.map(({ version }) => version),
      stamp,
    );
    for (const each of withheld) each.version = { ...each.version, withdrawn: true };
    await indexVersions(trx, gateway, read, stamp);
    progress(text('正在写入索引', 'Writing the index'), (done += batch.length), total);
  }
}

/** A transfer whose link is lost is no longer accepted, so that its agency can send it again. */
async function forgetUncommitted(trx: Database): Promise<void> {
  await trx
    .deleteFrom('transfers')
    .where('status', '=', 'accepted')
    .where((eb) => eb(eb.fn.coalesce('same_as', 'id'), 'not in', trx.selectFrom('commits').select('id')))
    .execute();
  await trx.deleteFrom('reports').where('id', 'not in', trx.selectFrom('transfers').select('id')).execute();
}

/** Replaces all that the index has of the packages. Every entry gets the new stamp, so no harvester misses a change. */
export async function replay(
  trx: Database,
  job: Job,
  commits: AsyncIterable<Commit>,
  stamp: string,
): Promise<void> {
  const former = await formerEntries(trx, job.ledger);
  const entries = await trx
    .selectFrom('log')
    .select('subject')
    .where('action', 'in', Object.values(COMMIT_ACTIONS))
    .execute();
  const logged = new Set(entries.map(({ subject }) => subject));
  await clearPublished(trx);
  await clearSearchIndex(trx);
  for (const table of ['records', 'versions', 'commits'] as const) await trx.deleteFrom(table).execute();
  for await (const commit of commits) {
    await indexLink(trx, commit);
    await publishAsDeleted(trx, commit.info.settlement?.deleted ?? [], stamp);
    if (!logged.has(commit.header.id)) await logCommit(trx, commit);
  }
  await publishAsDeleted(trx, former, stamp);
  await replayVersions(trx, job, stamp);
  await forgetUncommitted(trx);
}
