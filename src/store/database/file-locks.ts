import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { errorCode } from '../../common/errors.js';
import type { Lock, Locks } from '../locks.js';

// Node has no flock, but SQLite has: an exclusive transaction on an empty database is a lock that the
// system frees when the process dies.

function lockFile(file: string, waitMs: number): Sqlite.Database | undefined {
  const holder = new Sqlite(file, { timeout: waitMs });
  try {
    return holder.exec('pragma journal_mode = memory; begin exclusive');
  } catch (error) {
    holder.close();
    if (errorCode(error)?.startsWith('SQLITE_BUSY')) return undefined;
    throw error;
  }
}

/** Locks on one machine, as files in `folder`. A lock's file is removed on release, and after its holder's death. */
export function fileLocks(folder: string): Locks {
  mkdirSync(folder, { recursive: true });
  const guardFile = join(folder, '.guard');

  /** Files are made, locked and removed under one guard, so that nobody locks a file that has lost its name. */
  function guarded<T>(work: () => T): T {
    const guard = lockFile(guardFile, 60_000);
    if (!guard) throw new Error(`${guardFile} stays locked`);
    try {
      return work();
    } finally {
      guard.close();
    }
  }

  function unlock(file: string, holder: Sqlite.Database): void {
    holder.close();
    rmSync(file, { force: true });
  }

  guarded(() => {
    for (const name of readdirSync(folder).filter((entry) => entry.endsWith('.lock'))) {
      const abandoned = lockFile(join(folder, name), 0);
      if (abandoned) unlock(join(folder, name), abandoned);
    }
  });

  return {
    tryAcquire: (name) =>
      new Promise<Lock | undefined>((resolve) => {
        const file = join(folder, `${encodeURIComponent(name)}.lock`);
        const holder = guarded(() => lockFile(file, 0));
        resolve(
          holder && {
            isHeld: () => holder.open,
            release: () => Promise.resolve().then(() => guarded(() => unlock(file, holder))),
          },
        );
      }),
    close: () => Promise.resolve(),
  };
}
