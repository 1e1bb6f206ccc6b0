import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { openFile, withSource } from '../common/bytes.js';
import { inBatches } from '../common/concurrency.js';
import { digestOfStream, type Digest } from '../common/digest.js';
import { GatewayError } from '../common/errors.js';
import type { Progress } from '../common/progress.js';
import { createSpool, type Spool } from '../common/spool.js';
import { excerpt, text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { CommitHeader } from '../envelope/manifest.js';
import { textFile, writePackage, type FileToPack } from '../envelope/write.js';
import type { Gateway } from '../home/gateway.js';
import { codeKey } from '../profiles/record.js';
import { stampedTransaction } from '../store/clock.js';
import { withLock, type Lock } from '../store/locks.js';
import type { Signer } from '../trust/signer.js';
import type { Commit, CommitInfo, SealedRecord } from './commit-files.js';
import { noteHead } from './head.js';
import { indexCommit, logCommit, type SealedVersion } from './index-commit.js';
import { attemptLock, closeJournal } from './journal.js';
import { COMMIT_FILES, commitKey } from './layout.js';
import { catchUp, CHAIN_LOCK, settleAttempt } from './recover.js';
import type { VersionToSeal } from './seal-record.js';
import { sealVersions, storePackage } from './seal-versions.js';

/** What a transfer adds to its link, once its place in the chain is known. */
export interface Enclosures {
  readonly files: readonly FileToPack[];
  readonly report: string;
  readonly receipt: string;
}

export interface Link {
  readonly header: CommitHeader;
  /** The record packages, and the digest of records.jsonl, which lists them. */
  readonly records: AsyncIterable<SealedRecord>;
  readonly recordsDigest: Digest;
  readonly signer: Signer;
}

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

interface Attempt {
  readonly id: string;
  readonly lock: Lock;
  readonly signer: Signer;
  readonly records: Spool<SealedRecord>;
  readonly versions: Spool<SealedVersion>;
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

async function timestamped({ settings }: Gateway, signedXml: string): Promise<string> {
  const url = settings.trust.timestampUrl;
  if (url === undefined) return signedXml;
  const { addTimestamp } = await import('../trust/timestamp.js');
  return addTimestamp(signedXml, { url });
}

/** Writes the link. Once it is in the store the change has happened, whatever fails afterwards. */
function writeLink(
  gateway: Gateway,
  change: Change,
  attempt: Attempt,
  header: CommitHeader,
): Promise<Commit> {
  const { signer, records } = attempt;
  return withSource(openFile(records.file), async (list) => {
    const recordsDigest = await digestOfStream(list.stream());
    const info: CommitInfo = { format: 1, attempt: attempt.id, ...change.info };
    const enclosed = await change.enclose?.({ header, records: records.read(), recordsDigest, signer });
    const files: FileToPack[] = [
      textFile(COMMIT_FILES.commit, 'metadata', `${JSON.stringify(info, null, 2)}\n`),
      {
        listed: { path: COMMIT_FILES.records, role: 'metadata', size: list.size, digest: recordsDigest },
        content: list,
      },
      ...(enclosed
        ? [
            textFile(COMMIT_FILES.report, 'metadata', enclosed.report),
            textFile(COMMIT_FILES.receipt, 'metadata', enclosed.receipt),
            ...enclosed.files,
          ]
        : []),
    ];
    const kind = info.transfer ? 'transfer' : 'revision';
    // Closing a record must not have to wait for an outside authority, so only transfers are timestamped.
    const afterSigning = kind === 'transfer' ? (xml: string) => timestamped(gateway, xml) : undefined;
    const written = await writePackage({ kind, commit: header }, files, signer, { afterSigning });
    if (!attempt.lock.isHeld())
      throw new Error("The attempt's lock was lost, and its packages may have been set aside");
    const stored = await storePackage(gateway.packages, commitKey(header.sequence), written);
    return { kind, header, info, report: enclosed?.report, receipt: enclosed?.receipt, ...stored };
  });
}

function extendChain(gateway: Gateway, change: Change, attempt: Attempt): Promise<Commit> {
  return withLock(gateway.locks, CHAIN_LOCK, async () => {
    const head = await catchUp(gateway);
    await assertEachFollowsTheLatest(gateway, attempt.records.read());
    const commit = await writeLink(gateway, change, attempt, {
      id: change.id,
      sequence: (head?.sequence ?? 0) + 1,
      archive: gateway.settings.archive.code,
      sealed: timestamp(),
      previous: head?.digest,
    });
    await noteHead(gateway, { sequence: commit.header.sequence, digest: commit.digest });
    await stampedTransaction(gateway, async (trx, stamp) => {
      await indexCommit(trx, gateway, commit, attempt.versions.read(), stamp);
      await logCommit(trx, commit);
    });
    return commit;
  });
}

/**
 * Seals the versions, then commits them by writing the next link of the chain. After a failure the change is
 * wholly there or wholly absent; if even that cannot be arranged now, the next `recover` sees to it.
 */
export async function commitChange(gateway: Gateway, change: Change, progress: Progress): Promise<void> {
  const id = randomBytes(6).toString('hex');
  const signer = await gateway.seal();
  await gateway.withScratch((scratch) =>
    withLock(gateway.locks, attemptLock(id), async (lock) => {
      const records = createSpool<SealedRecord>(join(scratch, 'records.jsonl'));
      const versions = createSpool<SealedVersion>(join(scratch, 'versions.jsonl'));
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
        await extendChain(gateway, change, { id, lock, signer, records, versions });
        await closeJournal(gateway.packages, id, true);
      } catch (error) {
        const committed = await settleAttempt(gateway, id).catch((err: unknown) => {
          gateway.logger.warn({ err, attempt: id }, 'an interrupted attempt is left for later');
          return false;
        });
        if (!committed) throw error;
      }
    }),
  );
}
