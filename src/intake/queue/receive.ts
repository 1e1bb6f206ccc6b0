import { GatewayError } from '../../common/errors.js';
import { newId } from '../../common/ids.js';
import { formatBytes } from '../../common/present.js';
import { excerpt } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import type { Gateway } from '../../home/gateway.js';
import { withSource } from '../../common/bytes.js';
import { withLock } from '../../store/locks.js';
import { writeLog } from '../../store/log.js';
import { arrivalOf, findTransfer, queueArrival, WAITING, type Arrival } from '../../store/transfers.js';
import { tidyUpload, transferLock, uploadKeys } from './uploads.js';

/** What is known of a package before it has arrived. */
export type Announcement = Pick<Arrival, 'agency' | 'channel' | 'uploadName'> & {
  readonly actor: string;
  readonly id?: string;
};

/** A stream, with its size where the sender gave one; or a local file that will not change again. */
export type Upload =
  { readonly stream: AsyncIterable<Buffer>; readonly size?: number } | { readonly file: string };

/** Room that is left for the database and the logs. */
const RESERVE = 64 * 1024 ** 2;

function tooLarge(limit: number): GatewayError {
  const most = formatBytes(limit);
  return new GatewayError(
    'too-large',
    `移交包超过 ${most} 的上限。请分批移交。`,
    `The package is over the limit of ${most}. Split the transfer.`,
  );
}

function tooMuchWaiting(limit: number): GatewayError {
  const most = formatBytes(limit);
  return new GatewayError(
    'too-many',
    `本单位等待处理的移交包合计不得超过 ${most}。请等先前的移交处理完毕后再提交。`,
    `An agency's waiting packages may add up to ${most}. Send this one when the earlier ones have been decided.`,
  );
}

/**
 * Refuses early an upload that is too large for the limits or for the disk, and gives a check for its size as it
 * grows. `underWay` counts the agency's other uploads that have not yet arrived.
 */
export async function admit(
  gateway: Gateway,
  agency: string,
  size: number,
  underWay = 0,
): Promise<(size: number) => void> {
  const { packageBytes, waitingBytesPerAgency } = gateway.settings.limits;
  const { bytes } = await gateway.db
    .selectFrom('transfers')
    .select(({ fn }) => fn.sum<number | null>('upload_size').as('bytes'))
    .where('agency', '=', agency)
    .where('status', 'in', [...WAITING, 'awaiting-review'])
    .executeTakeFirstOrThrow();
  const check = (received: number): void => {
    if (received > packageBytes) throw tooLarge(packageBytes);
    if ((bytes ?? 0) + underWay + received > waitingBytesPerAgency)
      throw tooMuchWaiting(waitingBytesPerAgency);
  };
  check(size);
  const [forUpload = Infinity, forPackages = Infinity] = await Promise.all([
    gateway.uploads.freeBytes(),
    gateway.packages.freeBytes(),
  ]);
  // Equal figures mean one disk, which must hold the upload and its sealed copy together.
  const needed = RESERVE + size * (Math.abs(forUpload - forPackages) < RESERVE ? 2 : 1);
  if (needed > Math.min(forUpload, forPackages)) {
    throw new GatewayError(
      'no-space',
      '档案馆的存储空间不足，暂时无法接收此移交包。请联系档案馆。',
      'The archive has no room for this package at present. Tell the archive.',
    );
  }
  return check;
}

/** Stores a package durably and queues it. Once this returns, it may be acknowledged. */
export function receive(gateway: Gateway, announcement: Announcement, upload: Upload): Promise<Arrival> {
  const { uploads, db, locks } = gateway;
  const { actor, id = newId(), ...about } = announcement;
  const keys = uploadKeys(id);
  return withLock(locks, transferLock(id), async () => {
    // A resumable upload brings its own id, and may be handed over twice.
    const known = await findTransfer(db, id);
    if (known) return arrivalOf(known);
    if (announcement.id !== undefined) await tidyUpload(uploads, id, false);
    const note = { ...about, id, uploadName: excerpt(about.uploadName, 200) };
    try {
      await uploads.put(keys.note, JSON.stringify({ ...note, received: timestamp() }));
      if ('file' in upload) await uploads.putFile(keys.received, upload.file);
      else await uploads.put(keys.received, upload.stream, upload.size);
      const uploadSize = await withSource(uploads.open(keys.received), ({ size }) => Promise.resolve(size));
      const arrival = { ...note, received: timestamp(), uploadSize };
      await db.transaction().execute(async (trx) => {
        await queueArrival(trx, arrival);
        await writeLog(trx, { actor, action: 'transfer.received', subject: id, detail: note.uploadName });
      });
      return arrival;
    } catch (error) {
      // The sender is told that it failed, and still has the package.
      await tidyUpload(uploads, id, false).catch(() => undefined);
      throw error;
    }
  });
}
