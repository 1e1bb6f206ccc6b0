import { basename } from 'node:path';
import { openFile, withSource } from '../common/bytes.js';
import { newId } from '../common/ids.js';
import type { Progress } from '../common/progress.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { assertIndexCurrent } from '../preservation/recover.js';
import { findTransfer } from '../store/transfers.js';
import { runPipeline } from './pipeline.js';
import { markFailed } from './queue/failure.js';
import { receive } from './queue/receive.js';
import { currentReport } from './report/current.js';
import type { Report } from './report/report.js';

/**
 * Takes in a package on this machine. It is read where it lies, and copied into the queue only if the gateway
 * fails, so that `serve` can try it again.
 */
export async function ingest(
  gateway: Gateway,
  file: string,
  actor: string,
  progress: Progress,
): Promise<Report> {
  const about = { id: newId(), channel: 'local', uploadName: excerpt(basename(file), 200) } as const;
  await withSource(openFile(file), async (source) => {
    await gateway.clearTemporaryFiles();
    await assertIndexCurrent(gateway);
    try {
      await runPipeline(gateway, {
        arrival: { ...about, received: timestamp(), uploadSize: source.size },
        source,
        progress,
      });
    } catch (error) {
      await receive(gateway, { ...about, actor }, { stream: source.stream(), size: source.size }).catch(
        () => {
          throw error;
        },
      );
      await markFailed(gateway, about.id, error);
    }
  });
  const row = await findTransfer(gateway.db, about.id);
  if (!row) throw new Error(`The transfer ${about.id} left no trace in the index`);
  return currentReport(gateway.db, row, 'staff');
}
