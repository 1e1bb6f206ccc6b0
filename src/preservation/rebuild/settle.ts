import { join } from 'node:path';
import { openFile, withSource } from '../../common/bytes.js';
import { digestOfStream } from '../../common/digest.js';
import { newId } from '../../common/ids.js';
import { createSpool, type Spool } from '../../common/spool.js';
import { timestamp } from '../../common/time.js';
import { serialScope } from '../../profiles/engine/assign.js';
import type { Lock } from '../../store/locks.js';
import type { Commit, CommitInfo, SealedRecord } from '../commit-files.js';
import { noteHead } from '../head.js';
import { newAttempt } from '../journal.js';
import { COMMIT_FILES, commitKey } from '../layout.js';
import { copyPackage, setAside } from '../stored.js';
import { writeLink } from '../write-link.js';
import type { Job } from './job.js';
import type { Plan } from './losses.js';
import { formerEntries } from './replay.js';

/** The running numbers that a lost link may have used, so that none is given out twice. */
async function serialsUsed({ gateway }: Job, { orphans }: Plan): Promise<CommitInfo['serials']> {
  const rows = await gateway.db.selectFrom('serials').selectAll().execute();
  const serials = new Map(rows.map(({ scope, last }) => [scope, last]));
  for (const {
    version: { record },
    header,
  } of orphans.flatMap(({ whole }) => whole ?? [])) {
    const profile = gateway.profiles.get(record.profile);
    const scope = profile && serialScope(profile, record);
    if (scope === undefined) continue;
    // DA/T 54, annex B.2: the number ends the assigned identifier.
    const prefix = `CN${header.archive}${scope}`;
    const identifier = record.values.find(
      ({ origin, value }) => origin === 'assigned' && value.startsWith(prefix),
    );
    serials.set(
      scope,
      Math.max(serials.get(scope) ?? 0, Number(identifier?.value.slice(prefix.length) ?? 0)),
    );
  }
  return [...serials];
}

/** What only the old index still knows of the things that are given up. The rebuild would destroy it. */
async function remember(
  { gateway: { db }, ledger, scratch }: Job,
  plan: Plan,
  lostIn: readonly number[],
): Promise<Spool<object>> {
  const remembered = createSpool<object>(join(scratch, COMMIT_FILES.remembered));
  for (const sequence of new Set([...plan.lostLinks, ...lostIn])) {
    for (let after = '', more = true; more;) {
      const versions = db
        .selectFrom('versions')
        .select(['package', 'digest', 'data'])
        .where('sequence', '=', sequence);
      const rows = await versions.where('package', '>', after).orderBy('package').limit(5000).execute();
      for (const { data, ...row } of rows) {
        if (!ledger.find(row.package)) await remembered.add({ sequence, ...row, version: data });
      }
      [after, more] = [rows.at(-1)?.package ?? '', rows.length > 0];
    }
    if (!plan.lostLinks.includes(sequence)) continue;
    const link = await db
      .selectFrom('commits')
      .leftJoin('reports', 'reports.id', 'commits.id')
      .select(['sequence', 'commits.id', 'digest', 'report', 'receipt'])
      .where('sequence', '=', sequence)
      .executeTakeFirst();
    if (link) await remembered.add(link);
  }
  await remembered.flush();
  return remembered;
}

/** Seals the plan as the next link, so that every later rebuild and audit comes to the same. */
async function sealSettlement(job: Job, plan: Plan, lostIn: readonly number[], lock: Lock): Promise<Commit> {
  const { gateway, options, chain, note, ledger } = job;
  const { sequence, lostLinks, lostPackages, withheld } = plan;
  const records = createSpool<SealedRecord>(join(job.scratch, 'adopted.jsonl'));
  for (const { sealed, from } of [...plan.adopted].flatMap(({ whole }) => whole ?? [])) {
    if (from.isReplica) {
      await setAside(gateway.packages, sealed.package, `damaged-${newId()}`);
      await copyPackage(from.store, gateway.packages, sealed);
    }
    await records.add(sealed);
  }
  const info: CommitInfo = {
    ...{
      format: 1,
      attempt: newAttempt(),
      actor: options.actor,
      reason: options.reason,
      received: timestamp(),
    },
    serials: await serialsUsed(job, plan),
    settlement: { lostLinks, lostPackages, withheld, deleted: await formerEntries(gateway.db, ledger) },
  };
  const previous = [chain.links.at(-1), note].find((head) => head?.sequence === sequence - 1)?.digest;
  const signer = await gateway.seal();
  const commit = await withSource(openFile((await remember(job, plan, lostIn)).file), async (content) => {
    const digest = await digestOfStream(content.stream());
    const listed = { path: COMMIT_FILES.remembered, role: 'evidence', size: content.size, digest } as const;
    const files = content.size > 0 ? [{ listed, content }] : [];
    const enclose = (): Promise<{ files: typeof files }> => Promise.resolve({ files });
    return writeLink(gateway, { id: newId(), sequence, previous, info, records, signer, lock, enclose });
  });
  await noteHead(gateway, { sequence, digest: commit.digest });
  for (const [code, version] of withheld) ledger.withhold(code, version);
  return commit;
}

/** Carries a plan out, under the chain's lock. `lostIn` are the links whose record packages are given up. */
export async function settle(
  job: Job,
  plan: Plan,
  lostIn: readonly number[],
  lock: Lock,
): Promise<Commit | undefined> {
  const { sequence, adopted, lostLinks, lostPackages, withheld } = plan;
  const occasion = `rebuild-${newId()}`;
  const moveAside = async (keys: readonly string[]): Promise<void> => {
    for (const { store } of job.places) for (const key of keys) await setAside(store, key, occasion);
  };
  const unwanted = job.options.setAside
    ? plan.orphans.filter((each) => !adopted.has(each)).map(({ key }) => key)
    : [];
  // An orphan may be the only sign of a loss, so it stays until the settlement is sealed, unless it is in the way.
  await moveAside(unwanted.filter((key) => key === commitKey(sequence)));
  const needed = adopted.size + lostLinks.length + lostPackages.length + withheld.length > 0;
  const commit = needed ? await sealSettlement(job, plan, lostIn, lock) : undefined;
  await moveAside([
    ...unwanted.filter((key) => key !== commitKey(sequence)),
    ...lostLinks.map(commitKey),
    ...lostPackages,
  ]);
  return commit;
}
