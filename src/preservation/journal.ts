import { randomBytes } from 'node:crypto';
import { readBlobText, type BlobStore } from '../store/blobs/blob-store.js';
import { INTERRUPTED, PENDING_FOLDER } from './layout.js';
import { setAside } from './stored.js';

// Before an attempt writes record packages it lists their keys in the store, a part at a time. That is how the
// packages of an interrupted attempt are told from packages whose commit has been lost.

const PART = new RegExp(`^${PENDING_FOLDER}([0-9a-f]+)\\.\\d+\\.json$`);

export const isJournalPart = (key: string): boolean => PART.test(key);

export const newAttempt = (): string => randomBytes(6).toString('hex');

export const attemptLock = (attempt: string): string => `attempt:${attempt}`;

export function writeJournalPart(
  store: BlobStore,
  attempt: string,
  part: number,
  keys: readonly string[],
): Promise<void> {
  return store.put(`${PENDING_FOLDER}${attempt}.${part}.json`, JSON.stringify(keys));
}

/** The keys of the journal's parts, by attempt. */
export async function listJournals(store: BlobStore): Promise<Map<string, string[]>> {
  const journals = new Map<string, string[]>();
  for await (const { key } of store.list(PENDING_FOLDER)) {
    const attempt = PART.exec(key)?.[1];
    if (attempt !== undefined) journals.set(attempt, [...(journals.get(attempt) ?? []), key]);
  }
  return journals;
}

/** The record packages that one part announces. They need not exist. */
export async function readJournalPart(store: BlobStore, part: string): Promise<string[]> {
  return JSON.parse((await readBlobText(store, part)) ?? '[]') as string[];
}

/** Ends an attempt's journal. If the attempt did not commit, its packages are first set aside. */
export async function closeJournal(store: BlobStore, attempt: string, committed: boolean): Promise<void> {
  for (const part of (await listJournals(store)).get(attempt) ?? []) {
    for (const key of committed ? [] : await readJournalPart(store, part)) {
      await setAside(store, key, INTERRUPTED);
    }
    await store.remove(part);
  }
}
