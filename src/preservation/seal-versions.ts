import { createHash } from 'node:crypto';
import { inBatches, mapInOrder } from '../common/concurrency.js';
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
/** Enough writes in flight for the disk to flush several at a time. */
const WRITES_IN_FLIGHT = 16;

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

/** Writes a package for each version. They do not count until a commit names them. */
export function sealVersions(
  { packages, settings }: Gateway,
  versions: AsyncIterable<VersionToSeal>,
  { attempt, signer }: { attempt: string; signer: Signer },
): AsyncIterable<SealedVersion> {
  async function* announced(): AsyncGenerator<{ toSeal: VersionToSeal; key: string }> {
    let part = 0;
    for await (const batch of inBatches(versions, KEYS_IN_A_JOURNAL_PART)) {
      const keyed = batch.map((toSeal) => ({
        toSeal,
        key: recordKey(toSeal.version.record, toSeal.version.version, attempt),
      }));
      await writeJournalPart(
        packages,
        attempt,
        ++part,
        keyed.map(({ key }) => key),
      );
      yield* keyed;
    }
  }
  return mapInOrder(announced(), WRITES_IN_FLIGHT, async ({ toSeal, key }) => {
    const { version } = toSeal;
    const written = await writeRecordPackage(toSeal, { archive: settings.archive, signer });
    const stored = await storePackage(packages, key, written);
    return {
      version,
      sealed: { code: version.record.code, version: version.version, package: key, ...stored },
    };
  });
}
