import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { withSource } from '../../common/bytes.js';
import { unlessMissing } from '../../common/errors.js';
import type { Gateway } from '../../home/gateway.js';
import { readBlobText } from '../../store/blobs/blob-store.js';
import { ifUnlocked } from '../../store/locks.js';
import { findTransfer, isDecided, queueArrival, type Arrival } from '../../store/transfers.js';
import {
  openUpload,
  RECEIVED_FOLDER,
  tidyUpload,
  transferLock,
  UNFINISHED_UPLOAD_MS,
  uploadKeys,
} from './uploads.js';

async function sweepOne({ db, uploads }: Gateway, id: string): Promise<void> {
  const row = await findTransfer(db, id);
  if (row) {
    if (isDecided(row.status)) await tidyUpload(uploads, id, row.status === 'accepted');
    return;
  }
  const note = await readBlobText(uploads, uploadKeys(id).note);
  const uploadSize = await unlessMissing(
    withSource(openUpload(uploads, id), ({ size }) => Promise.resolve(size)),
  );
  if (uploadSize === undefined) await tidyUpload(uploads, id, false);
  else if (note !== undefined) await queueArrival(db, { ...(JSON.parse(note) as Arrival), id, uploadSize });
}

/** Makes the queue agree with received/: queues what the index does not know, and clears what is decided or was cut off. */
export async function sweepUploads(gateway: Gateway): Promise<void> {
  const ids: string[] = [];
  for await (const { key } of gateway.uploads.list(RECEIVED_FOLDER)) {
    const id = /^(\d{8}-[0-9a-f]{16})\.json$/.exec(key.slice(RECEIVED_FOLDER.length))?.[1];
    if (id !== undefined) ids.push(id);
  }
  for (const id of ids) await ifUnlocked(gateway.locks, transferLock(id), () => sweepOne(gateway, id));
}

/** Removes the resumable uploads that were given up. None was ever acknowledged as a transfer. */
export async function sweepUnfinished({ paths }: Gateway): Promise<void> {
  for (const name of (await unlessMissing(readdir(paths.uploading, { recursive: true }))) ?? []) {
    const file = join(paths.uploading, name);
    const stats = await unlessMissing(stat(file));
    if (stats?.isFile() && Date.now() - stats.mtimeMs > UNFINISHED_UPLOAD_MS) await rm(file, { force: true });
  }
}
