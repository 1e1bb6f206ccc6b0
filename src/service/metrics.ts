import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Gateway } from '../home/gateway.js';
import { WAITING } from '../store/transfers.js';

export interface Metrics {
  readonly registry: Registry;
  readonly requests: Histogram<'method' | 'route' | 'status'>;
  readonly intakes: Histogram<'status'>;
}

/** Anyone who can reach the gateway can read these, so none counts records: a count would show the closed ones. */
export function createMetrics({ db, packages }: Gateway): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  new Gauge({
    name: 'archive_gateway_transfers',
    help: 'Transfers by status',
    labelNames: ['status'],
    registers,
    async collect() {
      const rows = await db
        .selectFrom('transfers')
        .select(({ fn }) => ['status', fn.countAll<number>().as('count')])
        .groupBy('status')
        .execute();
      for (const status of [...WAITING, 'awaiting-review', 'accepted', 'rejected']) {
        this.set({ status }, rows.find((row) => row.status === status)?.count ?? 0);
      }
    },
  });
  new Gauge({
    name: 'archive_gateway_oldest_waiting_seconds',
    help: 'How long the oldest undecided transfer has waited',
    registers,
    async collect() {
      const oldest = await db
        .selectFrom('transfers')
        .select('received')
        .where('status', 'in', WAITING)
        .orderBy('received')
        .limit(1)
        .executeTakeFirst();
      this.set(oldest ? (Date.now() - Date.parse(oldest.received)) / 1000 : 0);
    },
  });
  new Gauge({
    name: 'archive_gateway_store_free_bytes',
    help: 'Room left in the package store; NaN where it cannot tell',
    registers,
    async collect() {
      this.set((await packages.freeBytes().catch(() => undefined)) ?? NaN);
    },
  });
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
