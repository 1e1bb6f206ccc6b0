import { parentPort, workerData } from 'node:worker_threads';
import { describeError, GatewayError } from '../common/errors.js';
import { createLogger } from '../common/logger.js';
import { openGateway } from '../home/gateway.js';
import type { Environment } from '../home/read-settings.js';
import type { Settings } from '../home/settings.js';
import type { FromWorker, Task, ToWorker } from './task.js';

// A worker thread: it opens the home for itself, and runs one task at a time.

export interface WorkerSetup {
  readonly home: string;
  readonly env: Environment;
  /** Those that `serve` started with, whatever the file says by now. */
  readonly settings: Settings;
}

const { home, env, settings } = workerData as WorkerSetup;
const gateway = await openGateway(home, { env, settings, logger: await createLogger(settings.log.level) });
let running = new AbortController();

async function run({ module, name, input }: Extract<ToWorker, { kind: 'run' }>): Promise<FromWorker> {
  running = new AbortController();
  const { signal } = running;
  try {
    const tasks = (await import(module)) as Record<string, Task<unknown, unknown> | undefined>;
    const found = tasks[name];
    if (!found) throw new Error(`${module} exports no task ${name}`);
    return { result: await found.run(gateway, input, signal) };
  } catch (error) {
    const kind = error instanceof GatewayError ? error.kind : undefined;
    return {
      error: { kind, text: describeError(error), stack: error instanceof Error ? error.stack : undefined },
    };
  }
}

parentPort?.on('message', (message: ToWorker) => {
  if (message.kind === 'run') void run(message).then((answer) => parentPort?.postMessage(answer));
  else if (message.kind === 'abort') running.abort();
  else void gateway.close().finally(() => process.exit());
});
