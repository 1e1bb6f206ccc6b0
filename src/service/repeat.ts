import type { Logger } from '../common/logger.js';

export interface Repeating {
  /** Runs it now, or as soon as the present run ends. */
  wake(): void;
  stop(): Promise<void>;
}

/** Runs `work` now, and again after each pause. Runs never overlap, and a fault that lasts is logged once. */
export function repeat(
  name: string,
  pauseMs: number,
  logger: Logger,
  work: () => Promise<unknown>,
): Repeating {
  const state = { stopped: false, woken: false, wake: (): void => undefined };
  let lastFault: string | undefined;

  async function once(): Promise<void> {
    state.woken = false;
    try {
      await work();
      lastFault = undefined;
    } catch (err) {
      if (!state.stopped && String(err) !== lastFault) logger.error({ err }, `${name} failed`);
      lastFault = String(err);
    }
  }

  function pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, state.woken || state.stopped ? 0 : pauseMs);
      state.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  const loop = (async (): Promise<void> => {
    while (!state.stopped) {
      await once();
      await pause();
    }
  })();

  return {
    wake() {
      state.woken = true;
      state.wake();
    },
    stop() {
      state.stopped = true;
      state.wake();
      return loop;
    },
  };
}
