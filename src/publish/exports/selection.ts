import { setImmediate as breathe } from 'node:timers/promises';
import { inBatches } from '../../common/concurrency.js';
import type { Gateway } from '../../home/gateway.js';
import type { Profile } from '../../profiles/profile.js';
import { codeKey } from '../../profiles/record.js';
import { valuesOf } from '../../profiles/roles.js';
import type { Audience } from '../audience.js';
import { describe, type Description } from '../crosswalks/description.js';
import { findAllPublished, findPublished, type PublishedRecord } from '../find.js';

export type Holdings = Pick<Gateway, 'db' | 'settings' | 'profiles'>;

export interface FondsSummary {
  name?: string;
  count: number;
  readonly years: Set<string>;
}

/** The records of an export, and what its head must say before the first is written. */
export interface Selection {
  readonly settings: Gateway['settings'];
  readonly count: number;
  readonly profiles: ReadonlySet<Profile>;
  readonly fonds: ReadonlyMap<string, FondsSummary>;
  /** By fonds and archival code, each volume before its items. One that has closed since it was counted is left out. */
  records(): AsyncIterable<Description>;
  /** Any other record that the same audience may see. */
  find(code: string): Promise<Description | undefined>;
}

const BATCH = 200;

/** Sorts by fonds, then volume, then code. The separator sorts before every character of a code. */
function sortKey({ record }: PublishedRecord): string {
  const path = [record.fonds, ...(record.volume === undefined ? [] : [record.volume]), record.code];
  return path.map(codeKey).join('\u0001');
}

function tally(fonds: Map<string, FondsSummary>, { profile, record }: PublishedRecord): void {
  const summary = fonds.get(record.fonds) ?? { count: 0, years: new Set() };
  fonds.set(record.fonds, summary);
  summary.count += 1;
  summary.name ??= valuesOf(profile, record, 'fondsName')[0];
  if (record.year !== 'unknown') summary.years.add(record.year);
}

/** Runs `use` on those of `codes` that the audience may see and that `wanted` keeps. */
export async function withSelection<T>(
  gateway: Holdings,
  source: {
    codes: AsyncIterable<string> | Iterable<string>;
    audience: Audience;
    wanted: (found: PublishedRecord) => boolean;
  },
  use: (selection: Selection) => Promise<T>,
): Promise<T> {
  const { settings } = gateway;
  const { codes, audience, wanted } = source;
  const described = ({ profile, record }: PublishedRecord): Description =>
    describe(profile, record, settings.archive);

  // A database with no name spills to a temporary file, which goes when it closes: the sort needs no memory.
  const { default: Sqlite } = await import('better-sqlite3');
  const sorter = new Sqlite('');
  try {
    sorter.exec('create table chosen (key text primary key, code text not null) without rowid; begin');
    const add = sorter.prepare('insert or ignore into chosen values (?, ?)');
    const next = sorter.prepare<[string], { key: string; code: string }>(
      `select key, code from chosen where key > ? order by key limit ${BATCH}`,
    );
    const profiles = new Set<Profile>();
    const fonds = new Map<string, FondsSummary>();
    let count = 0;
    for await (const batch of inBatches(codes, BATCH)) {
      for (const found of (await findAllPublished(gateway, batch, audience)).filter(wanted)) {
        count += add.run(sortKey(found), found.record.code).changes;
        profiles.add(found.profile);
        tally(fonds, found);
      }
      await breathe(); // SQLite answers at once, so nothing else here lets other requests in.
    }

    async function* records(): AsyncGenerator<Description> {
      for (let rows = next.all(''); rows.length > 0; rows = next.all(rows.at(-1)?.key ?? '')) {
        const batch = rows.map(({ code }) => code);
        yield* (await findAllPublished(gateway, batch, audience)).map(described);
        await breathe();
      }
    }
    const find = async (code: string): Promise<Description | undefined> => {
      const found = await findPublished(gateway, code, audience);
      return found && described(found);
    };
    return await use({ settings, count, profiles, fonds, records, find });
  } finally {
    sorter.close();
  }
}
