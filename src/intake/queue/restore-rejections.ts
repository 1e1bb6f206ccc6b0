import type { Gateway } from '../../home/gateway.js';
import { readBlobText } from '../../store/blobs/blob-store.js';
import type { Database } from '../../store/tables/tables.js';
import { findTransfer, saveDecision } from '../../store/transfers.js';
import type { Report } from '../report/report.js';
import { decisionOf } from '../steps/reject.js';
import { REJECTED_FOLDER, uploadKeys } from './uploads.js';

function parseReport(written: string | undefined): Report | undefined {
  try {
    return JSON.parse(written ?? '') as Report;
  } catch {
    return undefined;
  }
}

/** Enters in the index each rejection whose report lies in rejected/. */
export async function restoreRejections(trx: Database, { uploads, logger }: Gateway): Promise<void> {
  for await (const { key } of uploads.list(REJECTED_FOLDER)) {
    const id = /^(\d{8}-[0-9a-f]{16})\.report\.json$/.exec(key.slice(REJECTED_FOLDER.length))?.[1];
    // A rejection that was interrupted is judged again, and may even be accepted.
    if (id === undefined || ((await findTransfer(trx, id))?.status ?? 'rejected') !== 'rejected') continue;
    const written = await readBlobText(uploads, key);
    const report = parseReport(written);
    if (report?.status !== 'rejected' || !report.arrival) {
      logger.warn({ key }, `the rejection ${id} has no readable report, and is left out`);
      continue;
    }
    const receipt = await readBlobText(uploads, uploadKeys(id).receipt);
    const decision = decisionOf({ ...report.arrival, id }, report);
    await saveDecision(trx, { ...decision, status: 'rejected', report: written, receipt });
  }
}
