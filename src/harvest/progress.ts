import type { Text } from '../common/text.js';
import type { Database } from '../store/tables/tables.js';
import type { Changes } from './holdings.js';

/** How far a source has been harvested. It is stored with each page, in the same transaction. */
export interface Position {
  /** The source's time at the start of the last list that was read to its end. */
  readonly since?: string;
  /** Counts the whole listings. What one of them lacks, the source no longer has. */
  readonly listing: number;
  /** A list that is not finished: its next token, and the source's time at its start. */
  readonly open?: { readonly token: string; readonly began?: string };
}

export interface HarvestResult extends Readonly<Changes> {
  readonly source: string;
  /** `stopped` is a run that ran out of time or was told to end. The next goes on from there, as after `failed`. */
  readonly status: 'complete' | 'stopped' | 'failed';
  readonly started: string;
  readonly ended: string;
  readonly pages: number;
  /** Records that could not be read. */
  readonly skipped: number;
  /** Records that were kept, with U+FFFD for characters that XML cannot hold. */
  readonly repaired: number;
  /** The first of those two kinds. */
  readonly problems: readonly { readonly identifier?: string; readonly messages: Text }[];
  /** Why it is not complete. */
  readonly failure?: Text;
  /** The time before which the source asked not to be called. */
  readonly retryAt?: string;
}

const START: Position = { listing: 0 };

export async function readPosition(db: Database, source: string): Promise<Position> {
  const progress = db.selectFrom('harvest_progress').select('position').where('source', '=', source);
  const row = await progress.executeTakeFirst();
  return row ? (JSON.parse(row.position) as Position) : START;
}

export async function writeProgress(
  db: Database,
  source: string,
  progress: { position: Position } | { result: HarvestResult | undefined },
): Promise<void> {
  const columns =
    'position' in progress
      ? { position: JSON.stringify(progress.position) }
      : { result: progress.result ? JSON.stringify(progress.result) : null };
  await db
    .insertInto('harvest_progress')
    .values({ source, position: JSON.stringify(START), ...columns })
    .onConflict((conflict) => conflict.column('source').doUpdateSet(columns))
    .execute();
}

/** Makes the next run a whole listing, and due at once. */
export async function startAgain(db: Database, source: string): Promise<void> {
  const { listing } = await readPosition(db, source);
  await writeProgress(db, source, { position: { listing } });
  await writeProgress(db, source, { result: undefined });
}
