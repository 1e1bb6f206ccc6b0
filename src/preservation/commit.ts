import { join } from 'node:path';
import { inBatches } from '../common/concurrency.js';
import { describeError, GatewayError } from '../common/errors.js';
import type { Progress } from '../common/progress.js';
import { createSpool, type Spool } from '../common/spool.js';
import { excerpt, text } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import { codeKey } from '../profiles/record.js';
import { stampedTransaction } from '../store/clock.js';
import { withLock, type Lock } from '../store/locks.js';
import type { Signer } from '../trust/signer.js';
import type { CommitInfo, SealedRecord } from './commit-files.js';
import { noteHead } from './head.js';
import { indexCommit, type SealedVersion } from './index-commit.js';
import { attemptLock, newAttempt } from './journal.js';
import { assertReadyToSeal } from './ready.js';
import { catchUp, CHAIN_LOCK, finishAttempt, settleAttempt } from './recover.js';
import type { VersionToSeal } from './seal-record.js';
import { sealVersions } from './seal-versions.js';
import { writeLink, type Enclosures, type Link } from './write-link.js';

/** A transfer or a revision: new versions of records, which come into force together or not at all. */
export interface Change {
  readonly id: string;
  readonly info: Omit<CommitInfo, 'format' | 'attempt'>;
  readonly versions: AsyncIterable<VersionToSeal>;
  readonly count?: number;
  readonly enclose?: (link: Link) => Promise<Enclosures>;
}

/** Another change reached one of the records first. Nothing was committed. */
export class Overtaken extends GatewayError {
  constructor(code: string) {
    super(
      'conflict',
      `档案 ${excerpt(code)} 刚被另一项操作更改，本次更改未生效。请查看最新版本后重试。`,
      `The record ${excerpt(code)} has just been changed by someone else, so nothing was changed. Look at its latest version and try again.`,
    );
  }
}

const ATTEMPTS_WHEN_OVERTAKEN = 3;

/** Runs `attempt` with a new scratch folder, and again if another change reached one of its records first. */
export async function retryIfOvertaken<T>(
  gateway: Gateway,
  attempt: (scratch: string) => Promise<T>,
): Promise<T> {
  for (let tries = 1; ; tries += 1) {
    try {
      return await gateway.withScratch(attempt);
    } catch (error) {
      if (!(error instanceof Overtaken) || tries === ATTEMPTS_WHEN_OVERTAKEN) throw error;
    }
  }
}

interface Attempt {
  readonly id: string;
  readonly lock: Lock;
  readonly signer: Signer;
  readonly records: Spool<SealedRecord>;
  readonly versions: Spool<SealedVersion>;
  /** Its link is in the store. */
  linked: boolean;
}

async function assertEachFollowsTheLatest(
  { db }: Gateway,
  records: AsyncIterable<SealedRecord>,
): Promise<void> {
  for await (const batch of inBatches(records, 500)) {
    const keys = batch.map(({ code }) => codeKey(code));
    const rows = await db.selectFrom('records').select(['key', 'version']).where('key', 'in', keys).execute();
    const latest = new Map(rows.map(({ key, version }) => [key, version]));
    const overtaken = batch.find(({ code, version }) => (latest.get(codeKey(code)) ?? 0) !== version - 1);
    if (overtaken) throw new Overtaken(overtaken.code);
  }
}

function extendChain(gateway: Gateway, change: Change, attempt: Attempt, count: number): Promise<void> {
  return withLock(gateway.locks, CHAIN_LOCK, async () => {
    const { id, lock, signer, records, versions } = attempt;
    const head = await catchUp(gateway);
    await assertEachFollowsTheLatest(gateway, records.read());
    const info: CommitInfo = { format: 1, attempt: id, ...change.info };
    const sequence = (head?.sequence ?? 0) + 1;
    const commit = await writeLink(gateway, {
      ...{ id: change.id, sequence, previous: head?.digest, info },
      ...{ records, signer, lock, enclose: change.enclose },
    });
    attempt.linked = true;
    await noteHead(gateway, { sequence, digest: commit.digest, attempt: id, records: count });
    await stampedTransaction(gateway, (trx, stamp) =>
      indexCommit(trx, gateway, commit, versions.read(), stamp),
    );
  });
}

function notYetIndexed(cause: unknown): GatewayError {
  const { zh, en } = describeError(cause);
  return new GatewayError(
    'unavailable',
    `更改已封装，但尚未写入索引：${zh}。故障排除后它会自动生效，无需重做。`,
    `The change is sealed but not yet in the index: ${en}. It takes effect by itself once that is mended; do not repeat it.`,
    { cause },
  );
}

/**
 * Seals the versions, then commits them by writing the next link of the chain. After a failure the change is
 * wholly there or wholly absent; if even that cannot be arranged now, the next `recover` sees to it.
 */
export async function commitChange(gateway: Gateway, change: Change, progress: Progress): Promise<void> {
  const id = newAttempt();
  const signer = await gateway.seal();
  const bytes = change.info.transfer?.byteCount ?? 0;
  await assertReadyToSeal(gateway, { id: change.id, count: change.count ?? 0, bytes }, signer);
  await gateway.withScratch((scratch) =>
    withLock(gateway.locks, attemptLock(id), async (lock) => {
      const records = createSpool<SealedRecord>(join(scratch, 'records.jsonl'));
      const versions = createSpool<SealedVersion>(join(scratch, 'versions.jsonl'));
      const attempt: Attempt = { id, lock, signer, records, versions, linked: false };
      try {
        let done = 0;
        for await (const each of sealVersions(gateway, change.versions, { attempt: id, signer })) {
          await records.add(each.sealed);
          await versions.add(each);
          progress(text('正在封装', 'Sealing'), ++done, change.count);
        }
        if (done === 0) return;
        await Promise.all([records.flush(), versions.flush()]);
        progress(text('正在登记入库', 'Committing'));
        await extendChain(gateway, change, attempt, done);
        await finishAttempt(gateway, id);
      } catch (error) {
        const committed = await settleAttempt(gateway, id).catch((err: unknown) => {
          gateway.logger.warn({ err, attempt: id }, 'an interrupted attempt is left for later');
          return false;
        });
        if (!committed) throw attempt.linked ? notYetIndexed(error) : error;
      }
    }),
  );
}
