import type { Selectable } from 'kysely';
import type { Digest } from '../common/digest.js';
import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import type { Channel, CoreTables, TransferStatus } from './tables/core.js';
import type { Database } from './tables/tables.js';

export type TransferRow = Selectable<CoreTables['transfers']>;

/** The statuses of a transfer that the gateway has still to work on. */
export const WAITING = ['received', 'checking', 'failed'] as const satisfies TransferStatus[];

export function isDecided(status: TransferStatus): boolean {
  return status === 'accepted' || status === 'rejected';
}

/** A package that has arrived. */
export interface Arrival {
  /** The gateway's id for the transfer. */
  readonly id: string;
  /** The agency whose token or account sent it. A dropped package has none until its signature is checked. */
  readonly agency?: string;
  readonly channel: Channel;
  readonly received: string;
  readonly uploadName: string;
  readonly uploadSize: number;
  readonly approvedBy?: string;
}

export interface Decision extends Arrival {
  readonly status: 'accepted' | 'rejected' | 'awaiting-review';
  readonly decided?: string;
  readonly transferId?: string;
  readonly title?: string;
  readonly digest?: Digest;
  readonly recordCount?: number;
  readonly byteCount?: number;
  /** The transfer whose report and receipt stand for this one too. */
  readonly sameAs?: string;
  readonly report?: string;
  readonly receipt?: string;
}

type ArrivalColumns =
  'id' | 'agency' | 'channel' | 'received' | 'upload_name' | 'upload_size' | 'approved_by';

function arrivalRow(arrival: Arrival): Pick<TransferRow, ArrivalColumns> {
  const { id, agency = null, channel, received, uploadName, uploadSize, approvedBy = null } = arrival;
  return {
    id,
    agency,
    channel,
    received,
    upload_name: uploadName,
    upload_size: uploadSize,
    approved_by: approvedBy,
  };
}

export function arrivalOf(row: TransferRow): Arrival {
  const { id, agency, channel, received, upload_name: uploadName, upload_size: uploadSize } = row;
  return {
    id,
    agency: agency ?? undefined,
    channel,
    received,
    uploadName,
    uploadSize,
    approvedBy: row.approved_by ?? undefined,
  };
}

/** Queues an arrival, unless it is known already. */
export async function queueArrival(db: Database, arrival: Arrival): Promise<void> {
  await db
    .insertInto('transfers')
    .values({ ...arrivalRow(arrival), status: 'received' })
    .onConflict((conflict) => conflict.column('id').doNothing())
    .execute();
}

/** Records what became of a transfer. Call it in a transaction. */
export async function saveDecision(trx: Database, decision: Decision): Promise<void> {
  const { id, status, report, receipt = null } = decision;
  const row = {
    ...arrivalRow(decision),
    status,
    decided: decision.decided ?? null,
    transfer_id: decision.transferId ?? null,
    title: decision.title ?? null,
    digest: decision.digest ?? null,
    record_count: decision.recordCount ?? null,
    byte_count: decision.byteCount ?? null,
    same_as: decision.sameAs ?? null,
    retry_at: null,
    failure: null,
    progress: null,
  };
  await trx
    .insertInto('transfers')
    .values(row)
    .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
    .execute();
  await trx.deleteFrom('reports').where('id', '=', id).execute();
  if (report !== undefined) await trx.insertInto('reports').values({ id, report, receipt }).execute();
}

export function findTransfer(db: Database, id: string): Promise<TransferRow | undefined> {
  return db.selectFrom('transfers').selectAll().where('id', '=', id).executeTakeFirst();
}

/** A transfer by its id. Given an agency, another's is not found, just as if there were none. */
export async function requireTransfer(db: Database, id: string, agency?: string): Promise<TransferRow> {
  const row = await findTransfer(db, id);
  if (row && (agency === undefined || row.agency === agency)) return row;
  throw new GatewayError(
    'not-found',
    `没有编号为 ${excerpt(id)} 的移交。`,
    `There is no transfer ${excerpt(id)}.`,
  );
}

/** The accepted transfer that an agency knows by an id of its own. */
export function findAccepted(
  db: Database,
  agency: string,
  transferId: string,
): Promise<TransferRow | undefined> {
  return db
    .selectFrom('transfers')
    .selectAll()
    .where('agency', '=', agency)
    .where('transfer_id', '=', transferId)
    .where('status', '=', 'accepted')
    .where('same_as', 'is', null)
    .executeTakeFirst();
}

/** The text of a transfer's report or receipt, once it has one. */
export async function readTransferText(
  db: Database,
  row: TransferRow,
  which: 'report' | 'receipt',
): Promise<string | undefined> {
  const found = await db
    .selectFrom('reports')
    .select(which)
    .where('id', '=', row.same_as ?? row.id)
    .executeTakeFirst();
  return found?.[which] ?? undefined;
}

export async function requireReceipt(db: Database, row: TransferRow): Promise<string> {
  const receipt = await readTransferText(db, row, 'receipt');
  if (receipt !== undefined) return receipt;
  throw new GatewayError(
    'conflict',
    '此次移交尚无结论，还没有回执。',
    'The transfer has not been decided, so it has no receipt yet.',
  );
}

/** A transfer as lists give it. */
export interface TransferSummary {
  readonly id: string;
  readonly status: TransferStatus;
  readonly agency: string | null;
  readonly channel: Channel;
  readonly uploadName: string;
  readonly received: string;
  readonly decided: string | null;
  readonly transferId: string | null;
  readonly title: string | null;
  readonly recordCount: number | null;
  readonly byteCount: number | null;
  readonly sameAs: string | null;
}

export interface TransferFilter {
  readonly agency?: string;
  readonly status?: string;
  /** Only those older than the transfer with this id. */
  readonly before?: string;
  readonly limit: number;
}

/** Transfers, newest first. */
export async function listTransfers(
  db: Database,
  { agency, status, before, limit }: TransferFilter,
): Promise<TransferSummary[]> {
  let query = db
    .selectFrom('transfers')
    .select([
      'id',
      'status',
      'agency',
      'channel',
      'upload_name as uploadName',
      'received',
      'decided',
      'transfer_id as transferId',
    ])
    .select(['title', 'record_count as recordCount', 'byte_count as byteCount', 'same_as as sameAs'])
    .orderBy('received', 'desc')
    .orderBy('id', 'desc')
    .limit(limit);
  if (agency !== undefined) query = query.where('agency', '=', agency);
  if (status !== undefined) query = query.where('status', '=', status as TransferStatus);
  if (before !== undefined) {
    const { received = '' } = (await findTransfer(db, before)) ?? {};
    query = query.where((eb) => eb(eb.refTuple('received', 'id'), '<', eb.tuple(received, before)));
  }
  return query.execute();
}
