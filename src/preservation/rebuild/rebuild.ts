import { join } from 'node:path';
import { newId } from '../../common/ids.js';
import { createSpool } from '../../common/spool.js';
import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { sealCertificates } from '../../home/seal.js';
import { stampedTransaction } from '../../store/clock.js';
import { withLock, type Lock } from '../../store/locks.js';
import { writeLog } from '../../store/log.js';
import type { Database } from '../../store/tables/tables.js';
import type { Commit } from '../commit-files.js';
import { indexedHead, notedHead, noteIndexedHead, type Head } from '../head.js';
import { CHAIN_LOCK } from '../recover.js';
import { prepareReplica } from '../replicas/replicate.js';
import { saveReplicaState } from '../replicas/state.js';
import { NOT_NOTED, surveyChain, witnessesOf } from '../survey/chain.js';
import { isError, type StoreFinding } from '../survey/faults.js';
import { openLedger, type Ledger } from '../survey/ledger.js';
import { primaryPlace, replicaPlaces } from '../survey/places.js';
import { obstacle, type Job, type RebuildOptions } from './job.js';
import { planSettlement } from './losses.js';
import { findOrphans } from './orphans.js';
import { readPackages } from './read-packages.js';
import { replay } from './replay.js';
import { settle } from './settle.js';

export interface RebuildResult {
  /** A rebuild that is `stopped` has changed nothing. */
  readonly status: 'rebuilt' | 'stopped';
  readonly head?: Head;
  readonly links: number;
  readonly versions: number;
  /** The archival codes of the records that were withdrawn, because something lost may have closed them. */
  readonly withdrawn: readonly string[];
  readonly findings: readonly StoreFinding[];
}

/** Further work on the index that must come into force with the rest. */
export type Addition = (trx: Database) => Promise<void>;

const REPLICA_MAY_HAVE_IT = text(
  '它可能存有丢失的包。请先使它可用，或把它从设置中去掉，再使用 --accept-loss。',
  'It may hold what is lost. Bring it back, or take it out of the settings, before using --accept-loss.',
);

async function begin(
  gateway: Gateway,
  options: RebuildOptions,
  scratch: string,
  ledger: Ledger,
): Promise<Job> {
  const { db } = gateway;
  const replicas = await replicaPlaces(gateway, (replica) => prepareReplica(gateway, replica, true));
  const places = [await primaryPlace(gateway), ...replicas.places] as const;
  const [note, seals] = [await notedHead(gateway), await sealCertificates(gateway.paths)];
  const witnesses = witnessesOf({ note, index: await indexedHead(db), person: options.head });
  const chain = await surveyChain({ places, witnesses, seals, ledger });
  const job = {
    gateway,
    options,
    scratch,
    places,
    note,
    seals,
    chain,
    ledger,
    findings: [...chain.findings],
  };
  for (const { messages, ...finding } of replicas.unreachable) {
    const { zh, en } = options.acceptLoss ? REPLICA_MAY_HAVE_IT : text('', '');
    obstacle(
      job,
      { ...finding, messages: text(messages.zh + zh, `${messages.en} ${en}`.trim()) },
      !options.acceptLoss,
    );
  }
  if (witnesses.length === 0 && chain.through > 0) job.findings.push(NOT_NOTED);
  return job;
}

/** The lost index knew which replicas were new. Without it, one that is missing may only be unmounted. */
async function presumeReplicasWritten(trx: Database, { gateway, chain }: Job): Promise<void> {
  const failure = text('重建索引后尚未检查', 'not yet tried since the index was rebuilt');
  for (const { location } of chain.links.length > 0 ? gateway.replicas : []) {
    await saveReplicaState(trx, location, { sequence: 1, failure });
  }
}

async function carryOut(job: Job, lock: Lock, addition: Addition): Promise<RebuildResult> {
  const { gateway, options, chain, ledger, findings } = job;
  const commits = createSpool<Commit>(join(job.scratch, 'commits.jsonl'));
  const lost = await readPackages(job, commits);
  const plan = await planSettlement(job, lost, await findOrphans(job, lost));
  const counts = { links: chain.links.length, versions: ledger.count(), findings };
  const withdrawn = plan.withheld.map(([code]) => code);
  if (findings.some(isError)) return { status: 'stopped', ...counts, withdrawn };

  const settlement = await settle(
    job,
    plan,
    lost.map(({ sequence }) => sequence),
    lock,
  );
  if (settlement) await commits.add(settlement);
  await stampedTransaction(gateway, async (trx, stamp) => {
    if (!(await indexedHead(trx))) await presumeReplicasWritten(trx, job);
    await replay(trx, job, commits.read(), stamp);
    await addition(trx);
    const detail = [`${counts.versions} versions, ${withdrawn.length} withdrawn`, options.reason]
      .filter(Boolean)
      .join(': ');
    await writeLog(trx, {
      actor: options.actor,
      action: 'index.rebuilt',
      subject: settlement?.header.id ?? newId(),
      detail,
    });
  });
  const head = await indexedHead(gateway.db);
  if (head) await noteIndexedHead(gateway, head);
  return { status: 'rebuilt', head, ...counts, links: counts.links + (settlement ? 1 : 0), withdrawn };
}

/**
 * Makes the index anew from the packages, in one transaction. Commits wait meanwhile, and readers see the old
 * index until it ends.
 */
export function rebuild(
  gateway: Gateway,
  options: RebuildOptions,
  addition: Addition,
): Promise<RebuildResult> {
  const { locks } = gateway;
  // A revision that was planned on the old index must not be laid on the new one.
  return withLock(locks, 'revision', () =>
    withLock(locks, CHAIN_LOCK, (lock) =>
      gateway.withScratch(async (scratch) => {
        const ledger = openLedger(join(scratch, 'ledger.db'));
        try {
          return await carryOut(await begin(gateway, options, scratch, ledger), lock, addition);
        } finally {
          ledger.close();
        }
      }),
    ),
  );
}
