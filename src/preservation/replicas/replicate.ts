import { forEach } from '../../common/concurrency.js';
import { describeError, errorCode, GatewayError } from '../../common/errors.js';
import { digestOf } from '../../common/digest.js';
import type { Gateway } from '../../home/gateway.js';
import { hasBlob, type BlobStore } from '../../store/blobs/blob-store.js';
import { acquire } from '../../store/locks.js';
import type { Database } from '../../store/tables/tables.js';
import { indexedHead } from '../head.js';
import { commitKey } from '../layout.js';
import { Damaged } from '../read-sealed.js';
import { copyPackage, linksIn, type StoredZip } from '../stored.js';
import { saveReplicaState, writtenThrough } from './state.js';

// A replica is given a link only after the link's record packages, so its own files say how far it has got.

export const replicaLock = ({ location }: BlobStore): string => `replica:${digestOf(location)}`;

const COPIES_IN_FLIGHT = 8;
/** Whoever holds a replica's lock for longer will also copy what was committed meanwhile. */
const LONGEST_WAIT_MS = 5000;
/** A commit does not wait for a replica to be given more than this of the earlier ones. */
const SMALL_BACKLOG = { packages: 2000, bytes: 1024 ** 3 };

interface Options {
  readonly signal?: AbortSignal;
  /** A person has asked, so a replica that has become empty is filled again. */
  readonly refill?: boolean;
}

async function* packagesOf(db: Database, sequence: number): AsyncGenerator<StoredZip> {
  for (let after = { key: '', version: 0 }; ;) {
    const { key, version } = after;
    const rows = await db
      .selectFrom('versions')
      .select(['key', 'version', 'package', 'size', 'zip_digest as zipDigest'])
      .where('sequence', '=', sequence)
      .where('key', '>=', key)
      .where((eb) => eb.or([eb('key', '>', key), eb('version', '>', version)]))
      .orderBy('key')
      .orderBy('version')
      .limit(1000)
      .execute();
    const last = rows.at(-1);
    if (!last) return;
    yield* rows;
    after = last;
  }
}

function looksUnmounted({ location }: BlobStore): GatewayError {
  return new GatewayError(
    'unavailable',
    `副本 ${location} 不存在或是空的，磁盘可能未挂载。若磁盘是新的，请建好该目录后运行 audit --repair。`,
    `The replica ${location} is missing or empty, so its disk may not be mounted. If the disk is a new one, make the folder and run "audit --repair".`,
  );
}

/** Throws unless a replica can be used. One that is known never to have been written to is made. */
export async function prepareReplica(
  { db, packages }: Gateway,
  replica: BlobStore,
  refill: boolean,
): Promise<void> {
  const written = await writtenThrough(db, replica);
  const indexIsLost = async (): Promise<boolean> =>
    !(await indexedHead(db)) && (await linksIn(packages)).size > 0;
  if (written === 0 && !(await indexIsLost())) await replica.create();
  await replica.probe().catch((error: unknown) => {
    throw errorCode(error) === 'ENOENT' ? looksUnmounted(replica) : error;
  });
  if (written === 0 || refill || (await hasBlob(replica, commitKey(written)))) return;
  if ((await linksIn(replica)).size === 0) throw looksUnmounted(replica);
}

/** Copies the links that a replica lacks, and tells `reached` how far it is whole. */
async function copyLinks(
  { db, packages }: Gateway,
  replica: BlobStore,
  reached: (sequence: number) => Promise<void>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const written = await writtenThrough(db, replica);
  const after = written > 0 && (await hasBlob(replica, commitKey(written))) ? written : 0;
  if (after < written) await reached(after);
  const links = await db
    .selectFrom('commits')
    .select(['sequence', 'size', 'zip_digest as zipDigest'])
    .where('sequence', '>', after)
    .orderBy('sequence')
    .execute();
  // One damaged package must not keep every other from its second copy.
  const faults: Damaged[] = [];
  async function copy(zip: StoredZip): Promise<void> {
    signal?.throwIfAborted();
    if (await hasBlob(replica, zip.package)) return;
    await copyPackage(packages, replica, zip).catch((error: unknown) => {
      if (!(error instanceof Damaged)) throw error;
      faults.push(error);
    });
  }
  for (const { sequence, ...zip } of links) {
    const [link, before] = [{ ...zip, package: commitKey(sequence) }, faults.length];
    if (!(await hasBlob(replica, link.package))) {
      await forEach(packagesOf(db, sequence), COPIES_IN_FLIGHT, copy);
      if (faults.length === before) await copy(link);
    }
    if (faults.length === 0) await reached(sequence);
  }
  if (faults[0]) throw faults[0];
}

/** Gives false if the replica could not be brought up to date. Why is kept in its state. */
async function bringUpToDate(gateway: Gateway, replica: BlobStore, options: Options): Promise<boolean> {
  const { db, logger } = gateway;
  const { location } = replica;
  let sequence = await writtenThrough(db, replica);
  const reached = (link: number): Promise<void> =>
    saveReplicaState(db, location, { sequence: (sequence = link) });
  try {
    await prepareReplica(gateway, replica, options.refill ?? false);
    await copyLinks(gateway, replica, reached, options.signal);
    await reached(sequence);
    return true;
  } catch (err) {
    options.signal?.throwIfAborted();
    logger.warn({ err, replica: location }, 'a replica could not be written');
    await saveReplicaState(db, location, { sequence, failure: describeError(err) });
    return false;
  }
}

async function replicateTo(gateway: Gateway, replica: BlobStore, options: Options): Promise<void> {
  const { db, locks } = gateway;
  for (let more = true; more;) {
    const patience = AbortSignal.timeout(LONGEST_WAIT_MS);
    const lock = await acquire(locks, replicaLock(replica), patience).catch((error: unknown) => {
      if (!patience.aborted) throw error;
    });
    if (!lock) return;
    const head = await indexedHead(db);
    const whole = await bringUpToDate(gateway, replica, options).finally(() => lock.release());
    more = whole && (await indexedHead(db))?.sequence !== head?.sequence;
  }
}

/** Brings every replica up to date. One that is offline is noted as failing, and throws nothing. */
export async function replicate(gateway: Gateway, options: Options = {}): Promise<void> {
  await forEach(gateway.replicas, 4, (replica) => replicateTo(gateway, replica, options));
}

/** After a commit. A replica that is far behind is left to `serve`, or to `audit --repair`. */
export async function replicateCommit(gateway: Gateway): Promise<void> {
  const { db, logger } = gateway;
  await forEach(gateway.replicas, 4, async (replica) => {
    const backlog = await db
      .selectFrom('versions')
      .select('size')
      .where('sequence', '>', await writtenThrough(db, replica))
      .where('sequence', '<', (await indexedHead(db))?.sequence ?? 0)
      .limit(SMALL_BACKLOG.packages)
      .execute();
    const bytes = backlog.reduce((sum, { size }) => sum + size, 0);
    if (backlog.length < SMALL_BACKLOG.packages && bytes < SMALL_BACKLOG.bytes)
      await replicateTo(gateway, replica, {});
    else
      logger.warn(
        { replica: replica.location },
        'a replica is far behind; serve or "audit --repair" fills it',
      );
  });
}
