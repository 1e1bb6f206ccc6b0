import { join } from 'node:path';
import { mapInOrder } from '../../common/concurrency.js';
import { newId } from '../../common/ids.js';
import { NO_PROGRESS, type Progress } from '../../common/progress.js';
import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { ifUnlocked } from '../../store/locks.js';
import { writeLog } from '../../store/log.js';
import type { AuditRow } from '../../store/tables/preservation.js';
import type { Head } from '../head.js';
import { replicate } from '../replicas/replicate.js';
import type { StoreFinding } from '../survey/faults.js';
import { openLedger, type Ledger } from '../survey/ledger.js';
import { beginAudit } from './begin.js';
import { unexpectedFiles, unexpectedRows } from './check-extras.js';
import { checkIndexed } from './check-index.js';
import { checkLinkPackage, checkRecordPackage, LINK_LINE, type Checked } from './check-package.js';
import { summaryOf, unfinishedAudits, type AuditResult, type AuditTally } from './results.js';
import { gather, meterOf, type Gathered, type Run } from './run.js';

export interface AuditOptions {
  /** Who asks, as the log names them. */
  readonly actor: string;
  readonly repair?: boolean;
  /** A head that was noted elsewhere, and must be in the chain. */
  readonly head?: Head;
  /** Goes on with the newest interrupted audit, if there is one: anyone's, or the actor's own. */
  readonly resume?: 'any' | 'own';
  readonly bytesPerSecond?: number;
  readonly progress?: Progress;
  readonly signal?: AbortSignal;
}

type Identity = Pick<AuditRow, 'id' | 'actor' | 'started'>;

const PACKAGES_IN_FLIGHT = 6;
const BATCH = 250;
const SAVE_EVERY_MS = 2000;

const auditLock = (id: string): string => `audit:${id}`;

function* stepsAfter(run: Run, [sequence, line]: AuditTally['position']): Generator<() => Promise<Checked>> {
  for (const link of run.chain.links) {
    if (link.sequence < sequence || (link.sequence === sequence && line === LINK_LINE)) continue;
    for (const named of run.ledger.ofLink(link.sequence, link.sequence === sequence ? line : 0)) {
      yield () => checkRecordPackage(run, named);
    }
    yield () => checkLinkPackage(run, link);
  }
}

/** The long part: every package in the order of the chain, with the place reached saved as it goes. */
async function checkPackages(
  run: Run,
  gathered: Gathered,
  options: AuditOptions,
  save: () => Promise<unknown>,
): Promise<void> {
  const { tally } = gathered;
  const { progress = NO_PROGRESS } = options;
  const total = run.chain.links.length + run.ledger.count();
  const width = options.bytesPerSecond === undefined ? PACKAGES_IN_FLIGHT : 1;
  let batch: Checked[] = [];
  let saved = performance.now();
  async function endBatch(): Promise<void> {
    const differences = await checkIndexed(
      run,
      batch.flatMap(({ stated }) => stated ?? []),
    );
    gather(gathered, [...batch.flatMap(({ findings }) => findings), ...differences]);
    tally.packages += batch.length;
    tally.position = batch.at(-1)?.position ?? tally.position;
    batch = [];
  }
  try {
    for await (const checked of mapInOrder(stepsAfter(run, tally.position), width, (step) => step())) {
      batch.push(checked);
      progress(text('正在核查', 'Auditing'), tally.packages + batch.length, total);
      const due = performance.now() - saved > SAVE_EVERY_MS;
      if (due || batch.length >= BATCH) await endBatch();
      if (!due) continue;
      await save();
      saved = performance.now();
    }
  } finally {
    await endBatch();
    await save();
  }
}

async function carryOut(
  gateway: Gateway,
  identity: Identity,
  gathered: Gathered,
  ledger: Ledger,
  options: AuditOptions,
): Promise<AuditResult> {
  const { db, logger } = gateway;
  const { tally, findings } = gathered;
  const { id } = identity;
  const { repair = false, signal } = options;
  // A full disk must not keep an audit from saying what it found.
  const unkept = (err: unknown): void => logger.warn({ err }, "the audit's result could not be kept");
  async function save(finished: string | null = null): Promise<AuditRow> {
    const row = { ...identity, finished, summary: JSON.stringify(tally), findings: JSON.stringify(findings) };
    const upsert = db
      .insertInto('audits')
      .values(row)
      .onConflict((conflict) => conflict.column('id').doUpdateSet(row));
    await upsert.execute().catch(unkept);
    return row;
  }

  // What the beginning finds is found afresh on resuming, so it is added only at the end.
  const { findings: ofTheChain, ...begun } = await beginAudit(gateway, ledger, options);
  const run: Run = {
    ...begun,
    id,
    gateway,
    repair,
    ledger,
    meter: meterOf(tally, options.bytesPerSecond, signal),
  };
  const newest = run.chain.links.at(-1);
  tally.head = newest && { sequence: newest.sequence, digest: newest.digest };
  await checkPackages(run, gathered, options, save);

  const ofThePackages = findings.length;
  gather(gathered, ofTheChain);
  findings.unshift(...findings.splice(ofThePackages));
  for await (const finding of unexpectedFiles(run)) gather(gathered, [finding]);
  for await (const finding of unexpectedRows(run)) gather(gathered, [finding]);
  if (tally.repaired > 0) await replicate(gateway, { signal, refill: true });

  const summary = summaryOf(await save(new Date().toISOString()));
  const detail = `${summary.status}: ${tally.packages} packages, ${tally.errors} errors, ${tally.repaired} repaired`;
  await writeLog(db, { actor: options.actor, action: 'audit.finished', subject: id, detail }).catch(unkept);
  return { ...summary, findings };
}

function underItsLock(
  gateway: Gateway,
  identity: Identity,
  load: () => Promise<Gathered | undefined>,
  options: AuditOptions,
): Promise<AuditResult | undefined> {
  return ifUnlocked(gateway.locks, auditLock(identity.id), () =>
    gateway.withScratch(async (scratch) => {
      const gathered = await load();
      if (!gathered) return undefined;
      const ledger = openLedger(join(scratch, 'ledger.db'));
      return carryOut(gateway, identity, gathered, ledger, options).finally(() => ledger.close());
    }),
  );
}

/** Checks every stored package and the index. It may run beside intake, and beside other audits. */
export async function audit(gateway: Gateway, options: AuditOptions): Promise<AuditResult> {
  const { db } = gateway;
  for (const identity of options.resume ? await unfinishedAudits(db) : []) {
    if (options.resume === 'own' && identity.actor !== options.actor) continue;
    const load = async (): Promise<Gathered | undefined> => {
      const row = await db.selectFrom('audits').selectAll().where('id', '=', identity.id).executeTakeFirst();
      if (row?.finished !== null) return undefined;
      return {
        tally: JSON.parse(row.summary) as AuditTally,
        findings: JSON.parse(row.findings) as StoreFinding[],
      };
    };
    const resumed = await underItsLock(gateway, identity, load, options);
    if (resumed) return resumed;
  }
  const identity = { id: newId(), actor: options.actor, started: new Date().toISOString() };
  const tally: AuditTally = { position: [0, 0], packages: 0, bytes: 0, errors: 0, warnings: 0, repaired: 0 };
  const result = await underItsLock(
    gateway,
    identity,
    () => Promise.resolve({ tally, findings: [] }),
    options,
  );
  if (!result) throw new Error(`The lock of the new audit ${identity.id} is taken`);
  return result;
}
