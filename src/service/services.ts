import { dueSources } from '../harvest/schedule.js';
import type { Gateway } from '../home/gateway.js';
import { watchDropFolder } from '../intake/queue/drop-folder.js';
import { isAuditDue } from '../preservation/audit/schedule.js';
import { assertIndexCurrent } from '../preservation/recover.js';
import { replicaStates } from '../preservation/replicas/state.js';
import { tidyHome } from './housekeeping.js';
import { createMetrics, type Metrics } from './metrics.js';
import { startQueue, type Queue } from './queue.js';
import { repeat } from './repeat.js';
import { audit, harvest, replicate, tidy } from './tasks.js';
import { startWorkers, type Workers } from './workers.js';

/** What runs behind the routes while the gateway serves. */
export interface Services {
  readonly workers: Workers;
  readonly queue: Queue;
  readonly metrics: Metrics;
  stop(): Promise<void>;
}

const DROP_POLL_MS = 500;
const SCHEDULE_MS = 60_000;

function auditPollMs({ settings }: Gateway): number {
  return Math.min(Math.max(settings.audit.everyDays * 86_400_000 || SCHEDULE_MS, 1000), SCHEDULE_MS);
}

export async function startServices(gateway: Gateway): Promise<Services> {
  const { logger } = gateway;
  await assertIndexCurrent(gateway);
  // A store that cannot be written to must not keep the catalogue from being served.
  await tidyHome(gateway).catch((err: unknown) => logger.error({ err }, 'tidying failed'));

  const metrics = createMetrics(gateway);
  const workers = startWorkers(gateway);
  const queue = startQueue(gateway, workers, (status, seconds) =>
    metrics.intakes.observe({ status }, seconds),
  );
  const lookInDropFolder = watchDropFolder(gateway);
  const loops = [
    queue,
    repeat('the drop folder', DROP_POLL_MS, logger, async () => {
      if ((await lookInDropFolder()) > 0) queue.wake();
    }),
    repeat('tidying', SCHEDULE_MS, logger, () => workers.run(tidy, undefined)),
    // These are seldom due, which this thread can tell without starting another.
    repeat('harvesting', SCHEDULE_MS, logger, async () => {
      if ((await dueSources(gateway.db)).length > 0) await workers.run(harvest, undefined);
    }),
    repeat('replicating', SCHEDULE_MS, logger, async () => {
      const due = (await replicaStates(gateway)).some(({ status }) => status !== 'current');
      if (due) await workers.run(replicate, undefined);
    }),
    repeat('auditing', auditPollMs(gateway), logger, async () => {
      if (await isAuditDue(gateway)) await workers.run(audit, undefined);
    }),
  ];
  return {
    workers,
    queue,
    metrics,
    async stop() {
      await Promise.all([...loops.map((loop) => loop.stop()), workers.stop()]);
    },
  };
}
