import type { BlobStore } from '../../store/blobs/blob-store.js';
import { isJournalPart, listJournals, readJournalPart } from '../journal.js';
import { SET_ASIDE_FOLDER, sequenceOf } from '../layout.js';
import type { Chain } from './chain.js';
import type { Ledger } from './ledger.js';

/** The files of a store that the chain does not account for. Some may be those of a change that is under way. */
export async function unnamedFiles(store: BlobStore, chain: Chain, ledger: Ledger): Promise<string[]> {
  const links = new Set([...chain.links.map(({ sequence }) => sequence), ...chain.absent.keys()]);
  const unnamed: string[] = [];
  for await (const { key } of store.list('')) {
    if (key === 'README.md' || key.startsWith(SET_ASIDE_FOLDER) || isJournalPart(key)) continue;
    if (!ledger.find(key) && !links.has(sequenceOf(key) ?? 0)) unnamed.push(key);
  }
  return unnamed.sort();
}

/** The record packages that attempts have announced. Read it after listing the store, as a journal comes first. */
export async function announcedPackages(store: BlobStore): Promise<Set<string>> {
  const announced = new Set<string>();
  for (const part of [...(await listJournals(store)).values()].flat()) {
    for (const key of await readJournalPart(store, part)) announced.add(key);
  }
  return announced;
}
