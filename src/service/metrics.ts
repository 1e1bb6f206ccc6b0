import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Gateway } from '../home/gateway.js';
import { lastAudit } from '../preservation/audit/results.js';
import { replicaStates } from '../preservation/replicas/state.js';
import { readState } from '../store/state.js';
import { WAITING } from '../store/transfers.js';

// Anyone who can reach the gateway can read these. So none counts records, or changes to records, which would show
// the closed ones; and none names an agency or a path.

export interface Metrics {
  readonly registry: Registry;
  readonly requests: Histogram<'method' | 'route' | 'status'>;
  readonly intakes: Histogram<'status'>;
}

type Sample = readonly [labels: Record<string, string>, value: number];

interface Reading {
  readonly name: string;
  readonly help: string;
  readonly label?: string;
  readonly read: (gateway: Gateway) => Promise<number | readonly Sample[]>;
}

const PATIENCE_MS = 5000;

/** Gives up on a database or a disk that hangs: a probe must have its answer while they are at fault. */
function promptly<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`No answer in ${PATIENCE_MS} ms`)), PATIENCE_MS);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Throws unless the database answers. */
export async function pingDatabase({ db }: Gateway): Promise<void> {
  await promptly(readState(db, 'health'));
}

const secondsSince = (time: string | undefined): number =>
  time === undefined ? 0 : Math.max(0, (Date.now() - Date.parse(time)) / 1000);

async function transfersByStatus({ db }: Gateway): Promise<Sample[]> {
  const rows = await db
    .selectFrom('transfers')
    .select(({ fn }) => ['status', fn.countAll<number>().as('count')])
    .groupBy('status')
    .execute();
  return [...WAITING, 'awaiting-review', 'accepted', 'rejected'].map((status) => [
    { status },
    rows.find((row) => row.status === status)?.count ?? 0,
  ]);
}

async function longestWait({ db }: Gateway): Promise<number> {
  const waiting = db.selectFrom('transfers').select('received').where('status', 'in', WAITING);
  return secondsSince((await waiting.orderBy('received').limit(1).executeTakeFirst())?.received);
}

async function replicaLags(gateway: Gateway): Promise<Sample[]> {
  const lags: Sample[] = [];
  for (const { sequence } of await replicaStates(gateway)) {
    const next = gateway.db
      .selectFrom('commits')
      .select('sealed')
      .where('sequence', '=', sequence + 1);
    lags.push([{ replica: String(lags.length + 1) }, secondsSince((await next.executeTakeFirst())?.sealed)]);
  }
  return lags;
}

const READINGS: readonly Reading[] = [
  {
    name: 'database_up',
    help: '1 if the database answers, else 0',
    read: (gateway) =>
      pingDatabase(gateway).then(
        () => 1,
        () => 0,
      ),
  },
  { name: 'transfers', help: 'Transfers by status', label: 'status', read: transfersByStatus },
  {
    name: 'oldest_waiting_seconds',
    help: 'How long the oldest undecided transfer has waited',
    read: longestWait,
  },
  {
    name: 'store_free_bytes',
    help: 'Room left in the package store; absent for a bucket',
    read: async ({ packages }) => (await packages.freeBytes()) ?? [],
  },
  {
    name: 'last_audit_timestamp_seconds',
    help: 'When the last audit finished; 0 before the first',
    read: async ({ db }) => new Date((await lastAudit(db))?.finished ?? 0).getTime() / 1000,
  },
  {
    name: 'last_audit_clean',
    help: '1 if the last audit found no error, else 0; absent before the first',
    async read({ db }) {
      const audit = await lastAudit(db);
      return audit ? Number(audit.status === 'clean') : [];
    },
  },
  {
    name: 'replica_lag_seconds',
    help: 'The age of the oldest commit that a replica lacks, by its place in storage.replicas',
    label: 'replica',
    read: replicaLags,
  },
  {
    name: 'replica_failing',
    help: '1 if the last write to a replica failed, else 0',
    label: 'replica',
    read: async (gateway) =>
      (await replicaStates(gateway)).map(({ status }, index) => [
        { replica: String(index + 1) },
        Number(status === 'failing'),
      ]),
  },
];

/** What cannot be read is left out, so that one fault does not hide every other figure. */
function gaugeOf(gateway: Gateway, { name, help, label, read }: Reading): Gauge {
  return new Gauge({
    name: `archive_gateway_${name}`,
    help,
    labelNames: label === undefined ? [] : [label],
    registers: [],
    async collect() {
      const found = await promptly(read(gateway)).catch(() => []);
      this.reset();
      this.remove({}); // Resetting leaves a gauge without labels at 0.
      if (typeof found === 'number') this.set(found);
      else for (const [labels, value] of found) this.set(labels, value);
    },
  });
}

export function createMetrics(gateway: Gateway): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  for (const reading of READINGS) registry.registerMetric(gaugeOf(gateway, reading));
  return {
    registry,
    requests: new Histogram({
      name: 'archive_gateway_http_request_seconds',
      help: 'Time taken to answer a request',
      labelNames: ['method', 'route', 'status'],
      buckets: [0.01, 0.05, 0.2, 1, 10],
      registers,
    }),
    intakes: new Histogram({
      name: 'archive_gateway_intake_seconds',
      help: 'Time taken to examine a transfer, by its outcome',
      labelNames: ['status'],
      buckets: [1, 10, 60, 600, 3600],
      registers,
    }),
  };
}
