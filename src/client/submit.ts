import { setTimeout as sleep } from 'node:timers/promises';
import { GatewayError } from '../common/errors.js';
import type { Progress } from '../common/progress.js';
import type { Report } from '../intake/report/report.js';
import { STATUSES } from '../intake/report/words.js';
import { isDecided } from '../store/transfers.js';
import { get, type Remote } from './api.js';
import { uploadPackage } from './upload.js';

/** How long the gateway may be away, as in a restart, before the wait is given up. */
const PATIENCE_MS = 120_000;

async function awaitReport(remote: Remote, id: string, progress: Progress): Promise<Report> {
  for (let pause = 50, heard = Date.now(); ; pause = Math.min(pause * 1.5, 2000)) {
    try {
      const report = JSON.parse(await get(remote, `/api/transfers/${id}`)) as Report;
      if (report.status !== 'received' && report.status !== 'checking') return report;
      progress(
        report.progress?.state ?? STATUSES[report.status],
        report.progress?.done,
        report.progress?.total,
      );
      heard = Date.now();
    } catch (error) {
      if (!(error instanceof GatewayError) || error.kind !== 'unavailable') throw error;
      if (Date.now() - heard > PATIENCE_MS) {
        const { zh, en } = error.text;
        throw new GatewayError(
          'unavailable',
          `${zh}移交包已保存，编号为 ${id}。`,
          `${en} It has the package, as transfer ${id}.`,
        );
      }
    }
    await sleep(pause);
  }
}

/** Sends a package and waits for the checks. The receipt is there once the transfer is accepted or rejected. */
export async function submit(
  remote: Remote,
  file: string,
  progress: Progress,
): Promise<{ report: Report; receipt?: string }> {
  // A wrong address or token shows at once, before any retrying.
  await get(remote, '/api/transfers?limit=1', AbortSignal.timeout(30_000));
  const report = await awaitReport(remote, await uploadPackage(remote, file, progress), progress);
  return {
    report,
    receipt: isDecided(report.status) ? await get(remote, `/api/transfers/${report.id}/receipt`) : undefined,
  };
}
