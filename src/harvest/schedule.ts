import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import type { Database } from '../store/tables/tables.js';
import { listSources, type Catalogue } from './sources.js';

/** The longest overdue first. */
export async function dueSources(db: Database): Promise<string[]> {
  const now = timestamp();
  return (await listSources(db))
    .flatMap(({ name, due }) => (due !== undefined && due <= now ? [{ name, due }] : []))
    .sort((a, b) => Date.parse(a.due) - Date.parse(b.due))
    .map(({ name }) => name);
}

/** Harvests each source whose time has come, one after another. A source that fails does not stop the others. */
export async function harvestDueSources(
  gateway: Catalogue & Pick<Gateway, 'logger'>,
  signal: AbortSignal,
): Promise<void> {
  const { db, logger } = gateway;
  for (const source of await dueSources(db)) {
    if (signal.aborted) return;
    const { unlessHarvesting } = await import('./harvest.js');
    try {
      await unlessHarvesting(gateway, source, async (harvestIt) => {
        if (!(await dueSources(db)).includes(source)) return; // Another gateway has just done it.
        const { status, added, updated, deleted, skipped, failure } = await harvestIt({
          actor: 'gateway',
          signal,
        });
        const fields = { source, status, added, updated, deleted, skipped, failure: failure?.en };
        logger[status === 'failed' ? 'warn' : 'info'](fields, 'a source was harvested');
      });
    } catch (err) {
      logger.error({ err, source }, 'a harvest could not be stored');
    }
  }
}
