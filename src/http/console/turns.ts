import { GatewayError } from '../../common/errors.js';
import type { Task } from '../../service/task.js';
import type { Visit } from './visit.js';

type InTurn = <T>(work: () => Promise<T>) => Promise<T>;

/** Lets `atOnce` pieces of work run together and `mostWaiting` wait, and refuses the rest. */
export function takeTurns(atOnce: number, mostWaiting: number): InTurn {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (work) => {
    if (running < atOnce) running += 1;
    else if (waiting.length < mostWaiting) await new Promise<void>((resolve) => waiting.push(resolve));
    else
      throw new GatewayError('too-many', '网关正忙，请稍后再试。', 'The gateway is busy. Try again shortly.');
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running -= 1;
    }
  };
}

/** Few enough that pages never take the threads that intake needs. */
const inTurn = takeTurns(3, 50);

/** Runs heavy work in a worker thread, while the browser waits for as long as it takes. */
export function inWorker<I, O>({ services, req }: Visit, task: Task<I, O>, input: I): Promise<O> {
  req.socket.setTimeout(0);
  return inTurn(() => services.workers.run(task, input));
}
