import type { Gateway } from '../home/gateway.js';
import { restoreRejections } from '../intake/queue/restore-rejections.js';
import type { RebuildOptions } from '../preservation/rebuild/job.js';
import { rebuild, type RebuildResult } from '../preservation/rebuild/rebuild.js';
import { replicateCommit } from '../preservation/replicas/replicate.js';
import { tidyHome } from './housekeeping.js';

/** Rebuilds the index from the sealed packages, and the rest of the queue from packages-in. */
export async function rebuildHome(gateway: Gateway, options: RebuildOptions): Promise<RebuildResult> {
  await gateway.clearTemporaryFiles();
  const result = await rebuild(gateway, options, (trx) => restoreRejections(trx, gateway));
  if (result.status === 'stopped') return result;
  await tidyHome(gateway);
  await replicateCommit(gateway);
  return result;
}
