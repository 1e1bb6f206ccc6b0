import type { ByteSource } from '../../common/bytes.js';
import { unlessMissing } from '../../common/errors.js';
import type { Gateway } from '../../home/gateway.js';
import { hasBlob, replaceBlob } from '../../store/blobs/blob-store.js';
import { withLock } from '../../store/locks.js';
import { writeLog } from '../../store/log.js';
import { findTransfer, saveDecision, type Arrival, type Decision } from '../../store/transfers.js';
import { transferLock, uploadKeys } from '../queue/uploads.js';
import { writeReceipt } from '../report/receipt.js';
import { reportJson, type Report } from '../report/report.js';
import { reportLines } from '../report/words.js';

/** What the index keeps of a transfer that was not, or not yet, accepted. */
export function decisionOf(
  arrival: Arrival,
  { transfer, decided }: Pick<Report, 'transfer' | 'decided'>,
): Omit<Decision, 'status'> {
  const { id: transferId, title, digest, recordCount, byteCount } = transfer ?? {};
  return { ...arrival, decided, transferId, title, digest, recordCount, byteCount };
}

interface Rejection {
  readonly arrival: Arrival;
  readonly report: Report;
  readonly actor: string;
  /** The package, where it may never have been queued. */
  readonly local?: ByteSource;
}

async function keepRejection(gateway: Gateway, { arrival, report, actor, local }: Rejection): Promise<void> {
  const { uploads, db, settings } = gateway;
  const keys = uploadKeys(arrival.id);
  const reportText = reportJson(report);
  const receipt = writeReceipt({ report, reportText, archive: settings.archive }, await gateway.seal());
  await unlessMissing(uploads.move(keys.received, keys.rejected));
  if (local && !(await hasBlob(uploads, keys.rejected)))
    await uploads.put(keys.rejected, local.stream(), local.size);
  const words = [
    arrival.uploadName,
    '',
    ...reportLines(report, 'zh'),
    '',
    '----',
    '',
    ...reportLines(report, 'en'),
    '',
  ];
  await replaceBlob(uploads, keys.words, words.join('\n'));
  await replaceBlob(uploads, keys.receipt, receipt);
  await replaceBlob(uploads, keys.report, reportText);
  await db.transaction().execute(async (trx) => {
    await saveDecision(trx, {
      ...decisionOf(arrival, report),
      status: 'rejected',
      report: reportText,
      receipt,
    });
    await writeLog(trx, {
      actor,
      action: 'transfer.rejected',
      subject: arrival.id,
      detail: report.findings[0]?.code,
    });
  });
}

/** Puts a package in rejected/ beside its report and signed receipt. */
export async function reject(gateway: Gateway, rejection: Rejection): Promise<void> {
  const { db, locks, uploads } = gateway;
  const { arrival } = rejection;
  if (await findTransfer(db, arrival.id)) return keepRejection(gateway, rejection);
  // One that was never queued gets the queue's note meanwhile, so that a rejection which is cut off is finished.
  const { note } = uploadKeys(arrival.id);
  await withLock(locks, transferLock(arrival.id), async () => {
    await uploads.put(note, JSON.stringify(arrival));
    await keepRejection(gateway, rejection);
    await uploads.remove(note);
  });
}
