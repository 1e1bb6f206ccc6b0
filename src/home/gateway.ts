import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { GatewayError, unlessMissing } from '../common/errors.js';
import { SILENT, type Logger } from '../common/logger.js';
import { loadProfiles } from '../profiles/load.js';
import type { Profiles } from '../profiles/profile.js';
import type { BlobStore } from '../store/blobs/blob-store.js';
import { openBlobStore } from '../store/blobs/open.js';
import { openDatabase } from '../store/database/open.js';
import { acquire, ifUnlocked, type Lock, type Locks } from '../store/locks.js';
import type { Database } from '../store/tables/tables.js';
import type { Signer } from '../trust/signer.js';
import { homePaths, type HomePaths } from './paths.js';
import { readSettings, type Environment } from './read-settings.js';
import type { Settings } from './settings.js';

/** An open home: what every job is given to work with. */
export interface Gateway {
  readonly paths: HomePaths;
  readonly settings: Settings;
  readonly env: Environment;
  readonly db: Database;
  readonly locks: Locks;
  /** The sealed packages, their further copies, and the uploads that wait or were rejected. */
  readonly packages: BlobStore;
  readonly replicas: readonly BlobStore[];
  readonly uploads: BlobStore;
  readonly profiles: Profiles;
  readonly logger: Logger;
  /** The archive's seal, read afresh, since it can change while the gateway runs. */
  seal(): Promise<Signer>;
  /** Runs `use` with an empty folder that is removed afterwards, or after a crash. */
  withScratch<T>(use: (folder: string) => Promise<T>): Promise<T>;
  /** Removes the temporary files of processes that have died. */
  clearTemporaryFiles(): Promise<void>;
  close(): Promise<void>;
}

export interface OpenOptions {
  readonly env?: Environment;
  readonly logger?: Logger;
  /** Settings that have been read already. */
  readonly settings?: Settings;
}

export async function requireSettings(folder: string, env: Environment): Promise<Settings> {
  const settings = await readSettings(folder, env);
  if (settings) return settings;
  const { root } = homePaths(folder);
  throw new GatewayError(
    'usage',
    `${root} 不是网关的主目录（没有 gateway.json）。请先运行 init，或用 --home 指定主目录。`,
    `${root} is not a home (it has no gateway.json). Run init first, or name the home with --home.`,
  );
}

export async function openGateway(folder: string, options: OpenOptions = {}): Promise<Gateway> {
  const { env = process.env, logger = SILENT } = options;
  const paths = homePaths(folder);
  const settings = options.settings ?? (await requireSettings(folder, env));
  const profiles = await loadProfiles(paths.profiles);

  // Temporary files bear their writer's name, and the writer holds a lock of that name while it lives.
  const writer = randomBytes(8).toString('hex');
  const store = (location: string): Promise<BlobStore> => openBlobStore(location, paths.root, writer);
  const packages = await store(settings.storage.packages);
  const uploads = await store(settings.storage.uploads);
  const replicas = await Promise.all(settings.storage.replicas.map(store));

  await mkdir(paths.var, { recursive: true, mode: 0o700 });
  await mkdir(paths.tmp, { recursive: true });
  const database = await openDatabase(settings.database.url, paths.var, logger);
  const { db, locks } = database;
  let alive: Lock = await acquire(locks, `writer:${writer}`);
  const stayAlive = async (): Promise<void> => {
    if (alive.isHeld()) return;
    await alive.release();
    alive = await acquire(locks, `writer:${writer}`);
  };
  const isGone = async (name: string): Promise<boolean> =>
    (await ifUnlocked(locks, `writer:${name}`, () => Promise.resolve(true))) ?? false;

  return {
    ...{ paths, settings, env, db, locks, packages, replicas, uploads, profiles, logger },
    async seal() {
      const { loadSeal, SEAL_PASSPHRASE } = await import('./seal.js');
      return loadSeal(paths, env[SEAL_PASSPHRASE]);
    },
    async withScratch(use) {
      await stayAlive();
      const scratch = await mkdtemp(join(paths.tmp, `${writer}.`));
      try {
        return await use(scratch);
      } finally {
        await rm(scratch, { recursive: true, force: true });
      }
    },
    async clearTemporaryFiles() {
      await stayAlive();
      for (const name of (await unlessMissing(readdir(paths.tmp))) ?? []) {
        if (await isGone(name.split('.')[0] ?? name))
          await rm(join(paths.tmp, name), { recursive: true, force: true });
      }
      for (const each of [packages, uploads, ...replicas]) {
        await each.clearPartials(isGone).catch((err: unknown) => {
          logger.warn({ err, store: each.location }, 'temporary files could not be cleared');
        });
      }
    },
    async close() {
      await alive.release();
      await database.close();
    },
  };
}

export async function withGateway<T>(
  folder: string,
  use: (gateway: Gateway) => Promise<T>,
  options?: OpenOptions,
): Promise<T> {
  const gateway = await openGateway(folder, options);
  try {
    return await use(gateway);
  } finally {
    await gateway.close();
  }
}
