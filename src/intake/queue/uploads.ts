import type { OpenSource } from '../../common/bytes.js';
import { unlessMissing } from '../../common/errors.js';
import type { BlobStore } from '../../store/blobs/blob-store.js';

// A package waits in received/, beside a note of who sent it and when. The note is written first and removed
// last, so the queue can be read back from these files alone.

export const RECEIVED_FOLDER = 'received/';
export const REJECTED_FOLDER = 'rejected/';

/** How long a resumable upload may take. */
export const UNFINISHED_UPLOAD_MS = 7 * 86_400_000;

export function uploadKeys(
  id: string,
): Record<'note' | 'received' | 'rejected' | 'report' | 'words' | 'receipt', string> {
  return {
    note: `${RECEIVED_FOLDER}${id}.json`,
    received: `${RECEIVED_FOLDER}${id}.zip`,
    rejected: `${REJECTED_FOLDER}${id}.zip`,
    report: `${REJECTED_FOLDER}${id}.report.json`,
    words: `${REJECTED_FOLDER}${id}.report.txt`,
    receipt: `${REJECTED_FOLDER}${id}.receipt.xml`,
  };
}

/** Held by whoever is receiving, checking or tidying a transfer. */
export const transferLock = (id: string): string => `transfer:${id}`;

/** A rejection that was interrupted has moved the package already. */
export async function openUpload(uploads: BlobStore, id: string): Promise<OpenSource> {
  const keys = uploadKeys(id);
  return (await unlessMissing(uploads.open(keys.received))) ?? uploads.open(keys.rejected);
}

/** Clears a decided transfer from the queue's folder. An accepted package lives on in the sealed ones. */
export async function tidyUpload(uploads: BlobStore, id: string, accepted: boolean): Promise<void> {
  const { note, received, ...rejection } = uploadKeys(id);
  for (const key of [...(accepted ? Object.values(rejection) : []), received, note])
    await uploads.remove(key);
}
