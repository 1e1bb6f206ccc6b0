import { setTimeout as sleep } from 'node:timers/promises';

export interface Lock {
  /** False once the lock has been lost with its connection. */
  isHeld(): boolean;
  release(): Promise<void>;
}

/** Named locks across threads, processes and machines. A lock dies with its holder, so none needs a lease. */
export interface Locks {
  tryAcquire(name: string): Promise<Lock | undefined>;
  close(): Promise<void>;
}

export async function acquire(locks: Locks, name: string, signal?: AbortSignal): Promise<Lock> {
  for (let pause = 5; ; pause = Math.min(pause * 2, 100)) {
    const lock = await locks.tryAcquire(name);
    if (lock) return lock;
    await sleep(pause * (0.5 + Math.random()), undefined, { signal });
  }
}

/** Waits for a lock, and holds it while `work` runs. Locks are not re-entrant. */
export async function withLock<T>(
  locks: Locks,
  name: string,
  work: (lock: Lock) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const lock = await acquire(locks, name, signal);
  try {
    return await work(lock);
  } finally {
    await lock.release();
  }
}

/** Runs `work` under a lock if nobody holds it; otherwise gives undefined. */
export async function ifUnlocked<T>(
  locks: Locks,
  name: string,
  work: () => Promise<T>,
): Promise<T | undefined> {
  const lock = await locks.tryAcquire(name);
  if (!lock) return undefined;
  try {
    return await work();
  } finally {
    await lock.release();
  }
}
