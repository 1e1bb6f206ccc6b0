import { join } from 'node:path';
import type { ByteSource } from '../common/bytes.js';
import { digestOf } from '../common/digest.js';
import { Findings } from '../common/findings.js';
import type { Progress } from '../common/progress.js';
import { createSpool } from '../common/spool.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { retryIfOvertaken } from '../preservation/commit.js';
import { recover } from '../preservation/recover.js';
import { serialScope } from '../profiles/engine/assign.js';
import { withLock } from '../store/locks.js';
import { writeLog } from '../store/log.js';
import { findTransfer, isDecided, saveDecision, type Arrival } from '../store/transfers.js';
import { examineSubmission, identifySubmission, type Identified } from './examine-submission.js';
import type { ExaminedRecord } from './examine.js';
import { policyOf, type Examination } from './material.js';
import { buildReport, describeTransfer, reportJson, type Report } from './report/report.js';
import { accept, type Passed } from './steps/accept.js';
import { decisionOf, reject } from './steps/reject.js';

export interface Job {
  readonly arrival: Arrival;
  readonly source: ByteSource;
  readonly progress: Progress;
  readonly signal?: AbortSignal;
}

function reportOf(
  status: Report['status'],
  { id, ...arrival }: Arrival,
  identified: Identified | undefined,
  findings: Findings,
): Report {
  const transfer = identified && describeTransfer(identified.submission);
  const decided = status === 'rejected' ? timestamp() : undefined;
  return buildReport({ id, status, transfer, arrival, decided, records: [] }, findings);
}

function refuse(
  gateway: Gateway,
  { arrival, source }: Job,
  identified: Identified | undefined,
  findings: Findings,
): Promise<void> {
  const actor = arrival.agency === undefined ? 'gateway' : `agency:${arrival.agency}`;
  return reject(gateway, {
    arrival,
    report: reportOf('rejected', arrival, identified, findings),
    actor,
    local: source,
  });
}

async function decide(
  gateway: Gateway,
  job: Job,
  identified: Identified,
  examination: Examination,
): Promise<void> {
  const { db, settings } = gateway;
  const { findings, scratch } = examination;
  const { submission, sender } = identified;
  const { arrival } = job;
  const passed: Passed = {
    records: createSpool(join(scratch, 'records.jsonl')),
    embedded: new Map(),
    serials: new Map(),
  };
  const onRecord = async ({ profile, record, embedded = [] }: ExaminedRecord): Promise<void> => {
    if (findings.hasErrors) return;
    await passed.records.add(record);
    for (const file of embedded) passed.embedded.set(file.path, file);
    const scope = serialScope(profile, record);
    if (scope !== undefined) passed.serials.set(scope, (passed.serials.get(scope) ?? 0) + 1);
  };
  const outcome = await examineSubmission(
    gateway,
    identified,
    { received: arrival.received, onRecord },
    examination,
  );

  if ('sameAs' in outcome) {
    const decision = decisionOf(arrival, { transfer: describeTransfer(submission), decided: timestamp() });
    return db.transaction().execute(async (trx) => {
      await saveDecision(trx, { ...decision, status: 'accepted', sameAs: outcome.sameAs });
      await writeLog(trx, {
        actor: `agency:${arrival.agency ?? ''}`,
        action: 'transfer.repeated',
        subject: outcome.sameAs,
      });
    });
  }
  const { examined, judgement } = outcome;
  if (findings.hasErrors) return refuse(gateway, job, identified, findings);
  if (!sender || !examined || !judgement?.trusted)
    throw new Error('The signer was not trusted, yet no check gave a reason');
  // Whoever runs `ingest` on the archive's own machine is the member of staff who accepts.
  if (settings.intake.review && arrival.channel !== 'local' && arrival.approvedBy === undefined) {
    const report = reportOf('awaiting-review', arrival, identified, findings);
    const decision = {
      ...decisionOf(arrival, report),
      status: 'awaiting-review',
      report: reportJson(report),
    } as const;
    return db.transaction().execute((trx) => saveDecision(trx, decision));
  }
  return accept(
    gateway,
    { arrival, agency: sender.agency, submission, judgement, examined, passed },
    examination,
  );
}

async function attempt(gateway: Gateway, job: Job, scratch: string): Promise<void> {
  const examination = {
    policy: policyOf(gateway),
    findings: new Findings(),
    scratch,
    progress: job.progress,
  };
  const identified = await identifySubmission(gateway, job.source, job.arrival.agency, examination);
  if (!identified) return refuse(gateway, job, undefined, examination.findings);
  const { sender } = identified;
  // A dropped package becomes an agency's only by the agency's signature.
  const agency = job.arrival.agency ?? (sender?.signatory && sender.agency.code);
  const signed = { ...job, arrival: { ...job.arrival, agency } };
  // One agency's transfers are decided one at a time, so each sees the ids and records of those before.
  const decideInTurn = async (): Promise<void> => {
    await recover(gateway);
    const row = await findTransfer(gateway.db, job.arrival.id);
    if (!row || !isDecided(row.status)) await decide(gateway, signed, identified, examination);
  };
  return withLock(gateway.locks, `agency:${digestOf(agency ?? '')}`, decideInTurn, job.signal);
}

/**
 * The one pipeline behind the API, the drop folder and `ingest`: verify, unpack, validate, seal. When it returns,
 * the transfer's row says what became of it. It throws when the fault is the gateway's.
 */
export async function runPipeline(gateway: Gateway, job: Job): Promise<void> {
  // Where another transfer takes one of its archival codes meanwhile, the next attempt says which.
  await retryIfOvertaken(gateway, (scratch) => attempt(gateway, job, scratch));
}
