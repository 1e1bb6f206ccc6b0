import { createHash } from 'node:crypto';
import { readAll } from '../common/bytes.js';
import { inBatches, mapInOrder } from '../common/concurrency.js';
import { digestOf } from '../common/digest.js';
import type { WrittenPackage } from '../envelope/write.js';
import type { Gateway } from '../home/gateway.js';
import type { BlobStore } from '../store/blobs/blob-store.js';
import type { Signer } from '../trust/signer.js';
import type { StoredPackage } from './commit-files.js';
import type { SealedVersion } from './index-commit.js';
import { writeJournalPart } from './journal.js';
import { recordKey } from './layout.js';
import { writeRecordPackage, type VersionToSeal } from './seal-record.js';

const KEYS_IN_A_JOURNAL_PART = 250;
/** Small packages are made in memory and stored together. A load of one is streamed, whatever its size. */
const LOAD = { packages: 50, contentBytes: 2 * 1024 ** 2 } as const;
/** The next loads are signed while the disk flushes the last. */
const LOADS_IN_FLIGHT = 6;

interface Keyed {
  readonly toSeal: VersionToSeal;
  readonly key: string;
}

export async function storePackage(
  store: BlobStore,
  key: string,
  written: WrittenPackage,
): Promise<StoredPackage> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of written.stream()) {
      hash.update(chunk);
      yield chunk;
    }
  }
  await store.put(key, hashed(), written.size);
  return { digest: written.digest, size: written.size, zipDigest: `sha256:${hash.digest('hex')}` };
}

function* inLoads(batch: readonly Keyed[]): Generator<Keyed[]> {
  let [load, bytes]: [Keyed[], number] = [[], 0];
  for (const keyed of batch) {
    const size = keyed.toSeal.version.record.files.reduce((sum, file) => sum + file.size, 0);
    if (load.length === LOAD.packages || (load.length > 0 && bytes + size > LOAD.contentBytes)) {
      yield load;
      [load, bytes] = [[], 0];
    }
    load.push(keyed);
    bytes += size;
  }
  if (load.length > 0) yield load;
}

async function sealLoad(
  { packages, settings }: Gateway,
  load: readonly Keyed[],
  signer: Signer,
): Promise<SealedVersion[]> {
  const [sealed, small]: [SealedVersion[], { key: string; bytes: Buffer }[]] = [[], []];
  async function keep(key: string, written: WrittenPackage): Promise<StoredPackage> {
    const bytes = await readAll(written);
    small.push({ key, bytes });
    return { digest: written.digest, size: written.size, zipDigest: digestOf(bytes) };
  }
  for (const { toSeal, key } of load) {
    const { version } = toSeal;
    const written = await writeRecordPackage(toSeal, { archive: settings.archive, signer });
    const stored = await (load.length === 1 ? storePackage(packages, key, written) : keep(key, written));
    sealed.push({
      version,
      sealed: { code: version.record.code, version: version.version, package: key, ...stored },
    });
  }
  if (small.length > 0) await packages.putAll(small);
  return sealed;
}

/** Writes a package for each version. They do not count until a commit names them. */
export async function* sealVersions(
  gateway: Gateway,
  versions: AsyncIterable<VersionToSeal>,
  { attempt, signer }: { attempt: string; signer: Signer },
): AsyncGenerator<SealedVersion> {
  async function* announced(): AsyncGenerator<Keyed[]> {
    let part = 0;
    for await (const batch of inBatches(versions, KEYS_IN_A_JOURNAL_PART)) {
      const keyed = batch.map((toSeal) => ({
        toSeal,
        key: recordKey(toSeal.version.record, toSeal.version.version, attempt),
      }));
      const keys = keyed.map(({ key }) => key);
      await writeJournalPart(gateway.packages, attempt, ++part, keys);
      yield* inLoads(keyed);
    }
  }
  for await (const sealed of mapInOrder(announced(), LOADS_IN_FLIGHT, (load) =>
    sealLoad(gateway, load, signer),
  ))
    yield* sealed;
}
