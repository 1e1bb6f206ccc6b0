import { withSource } from '../common/bytes.js';
import { digestOfStream } from '../common/digest.js';
import { errorCode, GatewayError, unlessMissing } from '../common/errors.js';
import { newId } from '../common/ids.js';
import { text } from '../common/text.js';
import { streamAsListed } from '../envelope/file-to-pack.js';
import type { BlobStore } from '../store/blobs/blob-store.js';
import type { SealedRecord } from './commit-files.js';
import { CHAIN_FOLDER, sequenceOf, setAsideKey } from './layout.js';
import { damaged, openStored } from './read-sealed.js';

// Sealed packages as whole files, in the store or in a replica.

export type StoredZip = Pick<SealedRecord, 'package' | 'size' | 'zipDigest'>;

/** The numbers of the links that a store has a file for. */
export async function linksIn(store: BlobStore): Promise<Set<number>> {
  const sequences = new Set<number>();
  for await (const { key } of store.list(CHAIN_FOLDER)) {
    const sequence = sequenceOf(key);
    if (sequence !== undefined) sequences.add(sequence);
  }
  return sequences;
}

/** Moves a file out of force, if it is there. Nothing is ever deleted. */
export async function setAside(store: BlobStore, key: string, occasion: string): Promise<void> {
  await unlessMissing(store.move(key, setAsideKey(key, occasion)));
}

/** Copies a package, unless the source is damaged, and reads the copy back. `fromKey` is where the source has it. */
export async function copyPackage(
  from: BlobStore,
  to: BlobStore,
  { package: key, size, zipDigest }: StoredZip,
  fromKey = key,
): Promise<void> {
  try {
    await withSource(openStored(from, fromKey), (source) =>
      to.put(key, streamAsListed({ path: key, size, digest: zipDigest }, source), size),
    );
  } catch (error) {
    if (error instanceof GatewayError) throw damaged(key, text('它已丢失或损坏', 'it is missing or damaged'));
    if (errorCode(error) !== 'EEXIST') throw error;
  }
  if ((await withSource(to.open(key), (copy) => digestOfStream(copy.stream()))) === zipDigest) return;
  await setAside(to, key, `damaged-${newId()}`);
  throw new GatewayError(
    'unavailable',
    `从 ${to.location} 读回的 ${key} 与原件不符，已移至一旁。`,
    `${key} as read back from ${to.location} is not the original, and has been set aside.`,
  );
}
