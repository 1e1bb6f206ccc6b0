import { text } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import { sealCertificates } from '../home/seal.js';
import { hasBlob } from '../store/blobs/blob-store.js';
import { stampedTransaction } from '../store/clock.js';
import { ifUnlocked, withLock } from '../store/locks.js';
import {
  assertIndexHasNotedHead,
  indexBehind,
  indexedHead,
  notedHead,
  noteIndexedHead,
  type Head,
} from './head.js';
import { indexCommit } from './index-commit.js';
import { attemptLock, closeJournal, listJournals } from './journal.js';
import { commitKey } from './layout.js';
import { damaged, readCommit, readVersions, withSealed } from './read-sealed.js';
import { replicateCommit } from './replicas/replicate.js';
import { linksIn } from './stored.js';

/** Held while the chain is extended or replayed. */
export const CHAIN_LOCK = 'chain';

/**
 * Indexes a link that was written by an attempt which died before it could, and gives the head. Any other
 * disagreement between the index and the chain is for `rebuild`. Call it under the chain's lock.
 */
export async function catchUp(gateway: Gateway): Promise<Head | undefined> {
  const { packages } = gateway;
  const head = await indexedHead(gateway.db);
  const key = commitKey((head?.sequence ?? 0) + 1);
  if (!(await hasBlob(packages, key))) {
    await assertIndexHasNotedHead(gateway);
    if (head && head.sequence === (await notedHead(gateway))?.sequence) return head;
    // With no note to go by, a gap must not be taken for the end of the chain.
    if ([...(await linksIn(packages))].some((sequence) => sequence > (head?.sequence ?? 0)))
      throw indexBehind();
    if (head) {
      await noteIndexedHead(gateway, head).catch((err: unknown) => {
        gateway.logger.warn({ err }, 'the head of the chain could not be noted');
      });
    }
    return head;
  }
  await withSealed(packages, key, { seals: await sealCertificates(gateway.paths) }, async (sealed) => {
    const commit = await readCommit(sealed);
    if (!(await listJournals(packages)).has(commit.info.attempt)) throw indexBehind();
    if (commit.header.previous !== head?.digest) {
      throw damaged(key, text('它与前一环不相连', 'it does not follow the link before it'));
    }
    await stampedTransaction(gateway, (trx, stamp) =>
      indexCommit(trx, gateway, commit, readVersions(packages, sealed), stamp),
    );
  });
  return catchUp(gateway);
}

/**
 * What follows a commit, outside the chain's lock. The journal stays until the replicas have been offered the
 * commit, so that a crash in between is made good. Nothing here can fail the commit.
 */
export async function finishAttempt(gateway: Gateway, attempt: string): Promise<void> {
  try {
    await replicateCommit(gateway);
    await closeJournal(gateway.packages, attempt, true);
  } catch (err) {
    gateway.logger.warn({ err, attempt }, 'the journal of a commit is left for later');
  }
}

/** Leaves an attempt that has ended wholly there or wholly absent. Call it under the attempt's lock. */
export async function settleAttempt(gateway: Gateway, attempt: string): Promise<boolean> {
  await withLock(gateway.locks, CHAIN_LOCK, () => catchUp(gateway));
  const commit = await gateway.db
    .selectFrom('commits')
    .select('sequence')
    .where('attempt', '=', attempt)
    .executeTakeFirst();
  if (commit) await finishAttempt(gateway, attempt);
  else await closeJournal(gateway.packages, attempt, false);
  return commit !== undefined;
}

/**
 * Settles every attempt whose process has died. It waits for anyone who is settling one, since a caller may go on
 * to judge that very transfer again.
 */
export async function recover(gateway: Gateway): Promise<void> {
  const { packages, locks } = gateway;
  if ((await listJournals(packages)).size === 0) return;
  await withLock(locks, 'recovery', async () => {
    for (const attempt of (await listJournals(packages)).keys()) {
      await ifUnlocked(locks, attemptLock(attempt), () => settleAttempt(gateway, attempt));
    }
  });
}

/** Refuses an index that is behind the packages. Where a commit is under way, its own check stands for this. */
export async function assertIndexCurrent(gateway: Gateway): Promise<void> {
  await assertIndexHasNotedHead(gateway).catch(() =>
    withLock(gateway.locks, CHAIN_LOCK, () => catchUp(gateway)),
  );
  await ifUnlocked(gateway.locks, CHAIN_LOCK, () => catchUp(gateway));
}
