import { text } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import { sealCertificates } from '../home/seal.js';
import { hasBlob } from '../store/blobs/blob-store.js';
import { stampedTransaction } from '../store/clock.js';
import { ifUnlocked, withLock } from '../store/locks.js';
import { assertIndexHasNotedHead, indexBehind, indexedHead, notedHead, noteHead, type Head } from './head.js';
import { indexCommit, logCommit } from './index-commit.js';
import { attemptLock, closeJournal, listJournals } from './journal.js';
import { commitKey } from './layout.js';
import { damaged, readCommit, readVersions, withSealed } from './read-sealed.js';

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
    if (head && head.sequence !== (await notedHead(gateway))?.sequence) await noteHead(gateway, head);
    return head;
  }
  await withSealed(packages, key, { seals: await sealCertificates(gateway.paths) }, async (sealed) => {
    const commit = await readCommit(sealed);
    if (!(await listJournals(packages)).has(commit.info.attempt)) throw indexBehind();
    if (commit.header.previous !== head?.digest) {
      throw damaged(key, text('它与前一环不相连', 'it does not follow the link before it'));
    }
    await stampedTransaction(gateway, async (trx, stamp) => {
      await indexCommit(trx, gateway, commit, readVersions(packages, sealed), stamp);
      await logCommit(trx, commit);
    });
  });
  return catchUp(gateway);
}

/** Leaves an attempt that has ended wholly there or wholly absent. Call it under the attempt's lock. */
export async function settleAttempt(gateway: Gateway, attempt: string): Promise<boolean> {
  await withLock(gateway.locks, CHAIN_LOCK, () => catchUp(gateway));
  const commit = await gateway.db
    .selectFrom('commits')
    .select('sequence')
    .where('attempt', '=', attempt)
    .executeTakeFirst();
  await closeJournal(gateway.packages, attempt, commit !== undefined);
  return commit !== undefined;
}

/** Settles every attempt whose process has died. */
export async function recover(gateway: Gateway): Promise<void> {
  for (const attempt of (await listJournals(gateway.packages)).keys()) {
    await ifUnlocked(gateway.locks, attemptLock(attempt), () => settleAttempt(gateway, attempt));
  }
}

/** Refuses an index that is behind the packages. Where a commit is under way, its own check stands for this. */
export async function assertIndexCurrent(gateway: Gateway): Promise<void> {
  await assertIndexHasNotedHead(gateway).catch(() =>
    withLock(gateway.locks, CHAIN_LOCK, () => catchUp(gateway)),
  );
  await ifUnlocked(gateway.locks, CHAIN_LOCK, () => catchUp(gateway));
}
