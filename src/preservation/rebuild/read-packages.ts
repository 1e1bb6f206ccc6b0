import { withSource, type ByteSource } from '../../common/bytes.js';
import { mapInOrder } from '../../common/concurrency.js';
import { NO_PROGRESS } from '../../common/progress.js';
import type { Spool } from '../../common/spool.js';
import { text } from '../../common/text.js';
import { UNKNOWN_DIGEST, type Commit } from '../commit-files.js';
import { COMMIT_FILES, commitKey } from '../layout.js';
import {
  Damaged,
  openSealed,
  readCommit,
  readCommitInfo,
  readSealedFile,
  readVersion,
} from '../read-sealed.js';
import type { SurveyedLink } from '../survey/chain.js';
import {
  badCopy,
  CAN_BE_REPAIRED,
  copyFault,
  examineCopy,
  type BadCopy,
  type Expected,
} from '../survey/copies.js';
import type { Named } from '../survey/ledger.js';
import { at } from '../survey/places.js';
import { describe, obstacle, type Job } from './job.js';

const PACKAGES_IN_FLIGHT = 6;

export const BRING_BACK = text(
  '请从备份中找回此文件；若已无法找回，可用 --accept-loss 放弃它，可能被它关闭的档案将撤出目录。',
  'Bring the file back from a backup. If it is gone for good, --accept-loss gives it up, and withdraws the records that it may have closed.',
);
const STILL_DESCRIBED = text(
  '其著录仍可读取：请从备份中找回此文件，或用 --skip-content 照常登记，audit 会继续报告这处损坏。',
  'Its description can still be read: bring the file back from a backup, or index it all the same with --skip-content, and "audit" will go on naming the damage.',
);

const unmetered = (): undefined => undefined;

async function inAReplica({ places: [, ...replicas] }: Job, expected: Expected): Promise<boolean> {
  for (const { store } of replicas) {
    if ((await examineCopy(store, expected, unmetered)).state === 'good') return true;
  }
  return false;
}

async function readUnchecked<T>(
  { gateway }: Job,
  key: string,
  read: (zip: ByteSource) => Promise<T>,
): Promise<T | undefined> {
  try {
    return await withSource(gateway.packages.open(key), read);
  } catch (error) {
    badCopy(error);
    return undefined;
  }
}

/** Says what a bad copy means for the rebuild. `described` is whether the index's part of it could be read. */
async function noteBad(
  job: Job,
  expected: Expected & { code?: string },
  copy: BadCopy,
  described: boolean,
): Promise<void> {
  const { acceptLoss, skipContent } = job.options;
  const about = { ...at(job.places[0], expected.package), record: expected.code };
  const elsewhere = await inAReplica(job, expected);
  if (elsewhere || copy.state === 'unreadable') obstacle(job, copyFault(copy, about, CAN_BE_REPAIRED), false);
  else if (described)
    obstacle(job, copyFault(copy, about, STILL_DESCRIBED), skipContent === true || acceptLoss);
  // A link of which some other place still has a readable copy is not lost.
  else obstacle(job, copyFault(copy, about, BRING_BACK), expected.code !== undefined && acceptLoss);
}

/** As much of a damaged link as can be read. */
async function salvageLink({ gateway: { db } }: Job, link: SurveyedLink, zip: ByteSource): Promise<Commit> {
  const sealed = await openSealed(zip, commitKey(link.sequence), link);
  const indexed = await db.selectFrom('reports').selectAll().where('id', '=', link.id).executeTakeFirst();
  const read = (which: 'report' | 'receipt'): Promise<string | undefined> =>
    readSealedFile(sealed, COMMIT_FILES[which]).then(String, (error: unknown) => {
      if (error instanceof Damaged) return indexed?.[which] ?? undefined;
      throw error;
    });
  const stored = { digest: link.digest, size: zip.size, zipDigest: UNKNOWN_DIGEST };
  return {
    ...(await readCommitInfo(sealed)),
    ...stored,
    report: await read('report'),
    receipt: await read('receipt'),
  };
}

async function readLink(job: Job, link: SurveyedLink): Promise<Commit | undefined> {
  const expected = { package: commitKey(link.sequence), digest: link.digest };
  const copy = await examineCopy(job.gateway.packages, expected, unmetered, async (zip) =>
    readCommit(await openSealed(zip, expected.package, link)),
  );
  if (copy.state === 'good') return copy.read;
  const salvaged = await readUnchecked(job, expected.package, (zip) => salvageLink(job, link, zip));
  await noteBad(job, expected, copy, salvaged !== undefined);
  return salvaged;
}

/** Enters a package's description in the ledger. Gives the package back if it has none that can be read. */
async function readRecord(job: Job, named: Named): Promise<Named | undefined> {
  const read = async (zip: ByteSource): Promise<true> => {
    describe(job, named.package, await readVersion(await openSealed(zip, named.package, named)));
    return true;
  };
  if (job.options.skipContent && (await readUnchecked(job, named.package, read))) return undefined;
  const copy = await examineCopy(job.gateway.packages, named, unmetered, read);
  if (copy.state === 'good') return undefined;
  const described = await readUnchecked(job, named.package, read);
  await noteBad(job, named, copy, described ?? false);
  return described ? undefined : named;
}

/** Reads every link into `commits` and every description into the ledger. Gives the record packages that are lost. */
export async function readPackages(job: Job, commits: Spool<Commit>): Promise<Named[]> {
  const { chain, ledger } = job;
  const { progress = NO_PROGRESS } = job.options;
  const total = ledger.count();
  for await (const commit of mapInOrder(chain.links, PACKAGES_IN_FLIGHT, (link) => readLink(job, link))) {
    if (commit) await commits.add(commit);
  }
  function* everyRecord(): Generator<Named> {
    for (const { sequence } of chain.links) yield* ledger.ofLink(sequence);
  }
  const lost: Named[] = [];
  let done = 0;
  for await (const gone of mapInOrder(everyRecord(), PACKAGES_IN_FLIGHT, (named) => readRecord(job, named))) {
    if (gone) lost.push(gone);
    progress(text('正在读取保存包', 'Reading the packages'), ++done, total);
  }
  for (const named of lost) ledger.remove(named.package);
  return lost;
}
