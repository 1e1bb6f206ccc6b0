import { timestamp } from '../common/time.js';
import type { Database } from './tables/tables.js';

export interface LogEntry {
  /** Who: `agency:X034`, `account:name`, `local:name` for a command, `visitor`, or `gateway`. */
  readonly actor: string;
  /** What, as `noun.verb`: `transfer.accepted`, `agency.added`. */
  readonly action: string;
  /** To what: an id or an archival code. */
  readonly subject: string;
  readonly detail?: string;
  readonly time?: string;
}

/** Adds to the log of who did what. */
export async function writeLog(db: Database, entry: LogEntry): Promise<void> {
  const { actor, action, subject, detail = '', time = timestamp() } = entry;
  await db.insertInto('log').values({ time, actor, action, subject, detail }).execute();
}

export interface LogFilter {
  readonly actor?: string;
  /** An action, or the noun that starts it. */
  readonly action?: string;
  readonly subject?: string;
  /** Only entries older than the one with this id. */
  readonly before?: number;
  readonly limit: number;
}

/** Entries, newest first. */
export function readLog(db: Database, filter: LogFilter): Promise<(Required<LogEntry> & { id: number })[]> {
  const { actor, action, subject, before, limit } = filter;
  let query = db.selectFrom('log').selectAll().orderBy('id', 'desc').limit(limit);
  if (actor !== undefined) query = query.where('actor', '=', actor);
  if (subject !== undefined) query = query.where('subject', '=', subject);
  if (before !== undefined) query = query.where('id', '<', before);
  if (action !== undefined) {
    const noun = `${action}.`;
    query = query.where((eb) =>
      eb.or([
        eb('action', '=', action),
        eb(eb.fn('substr', ['action', eb.lit(1), eb.lit(noun.length)]), '=', noun),
      ]),
    );
  }
  return query.execute();
}
