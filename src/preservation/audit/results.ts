import { timestamp } from '../../common/time.js';
import type { AuditRow } from '../../store/tables/preservation.js';
import type { Database } from '../../store/tables/tables.js';
import type { Head } from '../head.js';
import type { StoreFinding } from '../survey/faults.js';

/** What an audit has done so far. */
export interface AuditTally {
  /** The newest link that it covers. */
  head?: Head;
  /** It goes on after this link and this line of its records.jsonl. */
  position: [sequence: number, line: number];
  /** Links and record packages examined, and the bytes read of all their copies. */
  packages: number;
  bytes: number;
  errors: number;
  warnings: number;
  repaired: number;
}

export interface AuditSummary extends Readonly<Omit<AuditTally, 'position'>> {
  readonly id: string;
  readonly status: 'clean' | 'faulty' | 'unfinished';
  /** Who started it, as the log names them: `gateway` for one on the schedule. */
  readonly actor: string;
  readonly started: string;
  readonly finished?: string;
}

export interface AuditResult extends AuditSummary {
  /** Fewer than `errors` and `warnings` count, where there were very many. */
  readonly findings: readonly StoreFinding[];
}

const SUMMARY = ['id', 'actor', 'started', 'finished', 'summary'] as const;

export function summaryOf({
  id,
  actor,
  started,
  finished,
  summary,
}: Omit<AuditRow, 'findings'>): AuditSummary {
  const { head, packages, bytes, errors, warnings, repaired } = JSON.parse(summary) as AuditTally;
  return {
    id,
    status: finished === null ? 'unfinished' : errors > 0 ? 'faulty' : 'clean',
    actor,
    started: timestamp(new Date(started)),
    finished: finished === null ? undefined : timestamp(new Date(finished)),
    ...{ head, packages, bytes, errors, warnings, repaired },
  };
}

/** The audit that finished last, for the dashboard and the metrics. */
export async function lastAudit(db: Database): Promise<AuditSummary | undefined> {
  const finished = db.selectFrom('audits').select(SUMMARY).where('finished', 'is not', null);
  const row = await finished.orderBy('finished', 'desc').limit(1).executeTakeFirst();
  return row && summaryOf(row);
}

/** Audits, newest first, unfinished ones too. */
export async function listAudits(db: Database, limit: number): Promise<AuditSummary[]> {
  const rows = await db
    .selectFrom('audits')
    .select(SUMMARY)
    .orderBy('started', 'desc')
    .limit(limit)
    .execute();
  return rows.map(summaryOf);
}

/** Those that are running or were interrupted, newest first, unless a later one has finished. */
export async function unfinishedAudits(db: Database): Promise<Pick<AuditRow, 'id' | 'actor' | 'started'>[]> {
  const finished = db.selectFrom('audits').select('started').where('finished', 'is not', null);
  const last = await finished.orderBy('started', 'desc').limit(1).executeTakeFirst();
  return db
    .selectFrom('audits')
    .select(['id', 'actor', 'started'])
    .where('started', '>', last?.started ?? '')
    .orderBy('started', 'desc')
    .execute();
}

/** An audit with its findings. For staff: they name closed records and the server's paths. */
export async function findAudit(db: Database, id: string): Promise<AuditResult | undefined> {
  const row = await db.selectFrom('audits').selectAll().where('id', '=', id).executeTakeFirst();
  return row && { ...summaryOf(row), findings: JSON.parse(row.findings) as StoreFinding[] };
}
