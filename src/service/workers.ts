import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { GatewayError } from '../common/errors.js';
import type { Gateway } from '../home/gateway.js';
import type { FromWorker, Task, ToWorker } from './task.js';
import type { WorkerSetup } from './worker.js';

/** Threads for whatever would keep the server from answering: intake, checks, audits and harvests. */
export interface Workers {
  run<I, O>(task: Task<I, O>, input: I): Promise<O>;
  /** Asks the running tasks to stop, waits a while for them, and ends the threads. */
  stop(): Promise<void>;
}

const ENTRY = new URL(`./worker${extname(import.meta.url)}`, import.meta.url);
const IDLE_MS = 90_000;
/** A task that is cut off leaves no more than a crash does, and a container is killed ten seconds after SIGTERM. */
const GRACE_MS = 5000;
/** Threads beyond those of the intake, for scheduled work and for pages. */
const SPARE = 6;

const send = (worker: Worker, message: ToWorker): void => worker.postMessage(message);

function stopping(): GatewayError {
  return new GatewayError(
    'unavailable',
    '网关正在停止，请稍后再试。',
    'The gateway is stopping; try again shortly.',
  );
}

function answerOf(worker: Worker): Promise<FromWorker> {
  return new Promise((resolve, reject) => {
    let fault = new Error('A worker thread ended in the middle of its task');
    const failed = (error: Error): void => void (fault = error);
    // Its locks are free only once it has gone.
    const ended = (): void => reject(fault);
    worker.once('error', failed).once('exit', ended);
    worker.once('message', (answer: FromWorker) => {
      worker.off('error', failed).off('exit', ended);
      resolve(answer);
    });
  });
}

export function startWorkers({ paths, env, settings, logger }: Gateway): Workers {
  const all = new Set<Worker>();
  const idle = new Map<Worker, NodeJS.Timeout>();
  const waiting: (() => void)[] = [];
  let stopped = false;

  function leaveIdle(worker: Worker): void {
    clearTimeout(idle.get(worker));
    idle.delete(worker);
  }

  function retire(worker: Worker): void {
    leaveIdle(worker);
    send(worker, { kind: 'close' });
  }

  function spawn(): Worker {
    const workerData: WorkerSetup = { home: paths.root, env: { ...env }, settings };
    const worker = new Worker(ENTRY, { workerData });
    all.add(worker);
    worker.on('error', (err) => {
      leaveIdle(worker);
      logger.error({ err }, 'a worker thread died');
    });
    worker.on('exit', () => {
      leaveIdle(worker);
      all.delete(worker);
      waiting.shift()?.();
    });
    return worker;
  }

  async function take(): Promise<Worker> {
    for (;;) {
      if (stopped) throw stopping();
      // The one last used, so that the others go idle long enough to give their memory back.
      const worker = [...idle.keys()].at(-1);
      if (worker) {
        leaveIdle(worker);
        return worker;
      }
      if (all.size < settings.intake.workers + SPARE) return spawn();
      await new Promise<void>((resolve) => waiting.push(resolve));
    }
  }

  return {
    async run<I, O>({ module, name }: Task<I, O>, input: I): Promise<O> {
      const worker = await take();
      send(worker, { kind: 'run', module, name, input });
      const answer = await answerOf(worker);
      if (stopped) retire(worker);
      else idle.set(worker, setTimeout(retire, IDLE_MS, worker));
      waiting.shift()?.();
      if ('result' in answer) return answer.result as O;
      const { kind, text, stack } = answer.error;
      throw kind ? new GatewayError(kind, text.zh, text.en) : Object.assign(new Error(text.en), { stack });
    },
    async stop() {
      stopped = true;
      for (const wake of waiting.splice(0)) wake();
      const ended = Promise.all(
        [...all].map((worker) => new Promise((resolve) => worker.once('exit', resolve))),
      );
      for (const worker of all) {
        if (idle.has(worker)) retire(worker);
        else send(worker, { kind: 'abort' });
      }
      const deadline = setTimeout(() => all.forEach((worker) => void worker.terminate()), GRACE_MS);
      await ended;
      clearTimeout(deadline);
    },
  };
}
