import { GatewayError } from '../common/errors.js';
import { NO_PROGRESS, type Progress } from '../common/progress.js';
import { excerpt, text, type Text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { stampedTransaction } from '../store/clock.js';
import { ifUnlocked } from '../store/locks.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import { SourceFault } from './fault.js';
import { applyItems, dropRecords, type Changes, type SourceRow } from './holdings.js';
import { listChanges, type Step } from './list.js';
import { readPosition, writeProgress, type HarvestResult } from './progress.js';
import type { Item } from './read-record.js';
import { recordKey } from './record.js';
import { withTimeLimit } from './request.js';
import { findSourceRow, requireSourceRow, type Catalogue } from './sources.js';

export interface HarvestOptions {
  readonly actor: string;
  /** Lists all that the source has, and removes what it has dropped without saying so. */
  readonly full?: boolean;
  readonly signal?: AbortSignal;
  readonly progress?: Progress;
}

interface Tally extends Changes {
  pages: number;
  skipped: number;
  repaired: number;
  problems: HarvestResult['problems'][number][];
}

type Outcome = Pick<HarvestResult, 'status' | 'failure' | 'retryAt'>;

const LISTED_PROBLEMS = 20;
const HARVESTING = text('正在收割', 'Harvesting');
const REPAIRED = text(
  '已保留；XML 不允许的字符已替换为 U+FFFD',
  'kept, with U+FFFD for characters that XML cannot hold',
);

/** The source as it is now, unless it has been removed or made another since the run read it. */
async function unchanged(db: Database, source: SourceRow): Promise<SourceRow | undefined> {
  const now = await findSourceRow(db, source.name);
  const same = (['url', 'set_spec', 'token', 'created'] as const).every((key) => now?.[key] === source[key]);
  return same ? now : undefined;
}

function storeStep(gateway: Catalogue, asked: SourceRow, step: Step): Promise<Changes> {
  return stampedTransaction(gateway, async (trx, stamp) => {
    const source = await unchanged(trx, asked);
    if (!source) {
      throw new SourceFault(
        '收割期间，该来源被修改或删除。',
        'The source was changed or removed during the harvest.',
      );
    }
    const { page, position, endsListing } = step;
    const holding = { trx, stamp, repositoryId: gateway.settings.oai.repositoryId, source };
    const changes = await applyItems(holding, page.items, position.listing);
    if (endsListing) changes.deleted += await dropRecords(holding, position.listing);
    await writeProgress(trx, source.name, { position });
    return changes;
  });
}

function count(tally: Tally, items: readonly Item[], changes: Changes): void {
  tally.pages += 1;
  for (const key of Object.keys(changes) as (keyof Changes)[]) tally[key] += changes[key];
  const note = (kind: 'skipped' | 'repaired', { identifier }: Item, messages: Text): void => {
    tally[kind] += 1;
    if (tally.problems.length >= LISTED_PROBLEMS) return;
    tally.problems.push({ identifier: identifier && excerpt(identifier, 200), messages });
  };
  for (const item of items) {
    if (item.kind === 'bad') {
      note('skipped', item, text(`已跳过：${item.reason.zh}`, `skipped: ${item.reason.en}`));
    } else if (item.kind === 'record' && item.record.repaired) {
      note('repaired', item, REPAIRED);
    }
  }
}

function stopped(seconds: number | undefined): Outcome {
  const failure =
    seconds === undefined
      ? text('收割被中止。', 'The harvest was told to stop.')
      : text(
          `已达到每次收割 ${seconds} 秒的时限（设置 harvest.runSeconds）。`,
          `The run reached its limit of ${seconds} s (the setting harvest.runSeconds).`,
        );
  return { status: 'stopped', failure };
}

function run(gateway: Catalogue, source: SourceRow, tally: Tally, options: HarvestOptions): Promise<Outcome> {
  const { full, progress = NO_PROGRESS } = options;
  const limits = gateway.settings.harvest;
  return withTimeLimit(limits.runSeconds, options.signal, async (signal) => {
    const deadline = Date.now() + limits.runSeconds * 1000;
    const connection = { url: source.url, token: source.token ?? undefined, limits, deadline, signal };
    const position = await readPosition(gateway.db, source.name);
    const start = full ? { listing: position.listing } : position;
    let done = 0;
    try {
      for await (const step of listChanges(connection, source.set_spec ?? undefined, start)) {
        count(tally, step.page.items, await storeStep(gateway, source, step));
        if (step.fault) throw step.fault;
        progress(HARVESTING, (done += step.page.items.length), step.page.listSize);
      }
      return { status: 'complete' };
    } catch (error) {
      if (error instanceof SourceFault)
        return { status: 'failed', failure: error.text, retryAt: error.details.retryAt };
      if (!signal.aborted) throw error;
      return stopped(options.signal?.aborted ? undefined : limits.runSeconds);
    }
  });
}

async function harvest(gateway: Catalogue, name: string, options: HarvestOptions): Promise<HarvestResult> {
  const source = await requireSourceRow(gateway.db, name);
  const started = timestamp();
  const tally: Tally = {
    ...{ pages: 0, added: 0, updated: 0, unchanged: 0, deleted: 0 },
    ...{ echoes: 0, skipped: 0, repaired: 0, problems: [] },
  };
  const outcome = await run(gateway, source, tally, options);
  const result = { source: name, ...outcome, started, ended: timestamp(), ...tally };
  const { added, updated, deleted, skipped } = tally;
  await stampedTransaction(gateway, async (trx) => {
    if (await unchanged(trx, source)) await writeProgress(trx, name, { result });
    // A source that is asked every hour would fill the log with runs that found nothing.
    if (outcome.status === 'complete' && added + updated + deleted + skipped === 0) return;
    const counts = `${added} added, ${updated} updated, ${deleted} deleted, ${skipped} skipped`;
    const detail = [counts, outcome.failure?.en].filter(Boolean).join('. ');
    await writeLog(trx, { actor: options.actor, action: `harvest.${outcome.status}`, subject: name, detail });
  });
  return result;
}

/** Runs `work` unless the source is being harvested, here or on another machine. */
export function unlessHarvesting<T>(
  gateway: Catalogue,
  name: string,
  work: (harvestIt: (options: HarvestOptions) => Promise<HarvestResult>) => Promise<T>,
): Promise<T | undefined> {
  const lock = `harvest:${recordKey(name)}`;
  return ifUnlocked(gateway.locks, lock, () => work((options) => harvest(gateway, name, options)));
}

/** Harvests what has changed at a source. What the source does wrong is in the result, and is not thrown. */
export async function harvestSource(
  gateway: Catalogue,
  name: string,
  options: HarvestOptions,
): Promise<HarvestResult> {
  const result = await unlessHarvesting(gateway, name, (harvestIt) => harvestIt(options));
  if (result) return result;
  throw new GatewayError(
    'conflict',
    `来源“${excerpt(name)}”正在被收割，请等其结束。`,
    `The source "${excerpt(name)}" is being harvested already. Wait for that run to end.`,
  );
}
