import type { Gateway } from '../home/gateway.js';
import { sweepUnfinished, sweepUploads } from '../intake/queue/sweep.js';
import { recover } from '../preservation/recover.js';
import { clearAnnouncement } from '../store/clock.js';

/** Puts right whatever a process that died has left half done. Safe while others work. */
export async function tidyHome(gateway: Gateway): Promise<void> {
  await gateway.clearTemporaryFiles();
  await clearAnnouncement(gateway);
  await recover(gateway);
  await sweepUploads(gateway);
  await sweepUnfinished(gateway);
}
