import { readAll, withSource, type OpenSource } from '../../common/bytes.js';
import { unlessMissing } from '../../common/errors.js';

export type Body = Buffer | string | AsyncIterable<Buffer>;

export interface StoredBlob {
  readonly key: string;
  readonly size: number;
}

/**
 * Files by key, in a folder or a bucket. Keys are relative paths with forward slashes. A key that is absent
 * gives an error whose code is `ENOENT`; one that is taken, `EEXIST`.
 */
export interface BlobStore {
  /** The folder or URL, for people. It holds no secret. */
  readonly location: string;
  /** Makes the folder if it is missing. Nothing else does, as a missing one may be a disk that is not mounted. */
  create(): Promise<void>;
  /** Throws unless the folder or bucket is there. */
  probe(): Promise<void>;
  /** Stores the body whole or not at all, and durably. It never replaces a file. `size` is a hint. */
  put(key: string, body: Body, size?: number): Promise<void>;
  /** As `put`, for up to about a hundred small files, and much faster. After a failure some may be there. */
  putAll(files: readonly { readonly key: string; readonly bytes: Buffer }[]): Promise<void>;
  /** As `put`, from a local file that will not change again; a folder links it instead of copying. */
  putFile(key: string, file: string): Promise<void>;
  open(key: string): Promise<OpenSource>;
  /** Every file under a folder (`''`, or ending in a slash), in no promised order. */
  list(folder: string): AsyncIterable<StoredBlob>;
  /** Gives a file another key, replacing nothing. If interrupted, it can be called again. */
  move(from: string, to: string): Promise<void>;
  /** Removes a file, if it is there. Never used on a sealed package. */
  remove(key: string): Promise<void>;
  /** Room left, where the store can tell. */
  freeBytes(): Promise<number | undefined>;
  /** Removes the half-written files of each writer for which `isGone` holds. */
  clearPartials(isGone: (writer: string) => Promise<boolean>): Promise<void>;
}

export async function hasBlob(store: BlobStore, key: string): Promise<boolean> {
  return (await unlessMissing(withSource(store.open(key), () => Promise.resolve(true)))) ?? false;
}

/** A small file as text, or undefined if it is absent. */
export async function readBlobText(store: BlobStore, key: string): Promise<string | undefined> {
  return (await unlessMissing(withSource(store.open(key), readAll)))?.toString();
}

/** Writes a working file over any earlier one of that key. */
export async function replaceBlob(store: BlobStore, key: string, body: Body): Promise<void> {
  await store.remove(key);
  await store.put(key, body);
}
