import { CompiledQuery } from 'kysely';
import { dialectOf } from '../../store/database/dialect.js';
import type { PublishedRow } from '../../store/tables/publication.js';
import type { Database } from '../../store/tables/tables.js';
import { positionAt } from './position.js';

/** What one scope is told of an item. */
export interface Entry extends Pick<PublishedRow, 'scope' | 'name' | 'profile' | 'version' | 'dc'> {
  readonly sets: readonly string[];
  readonly lists: readonly string[];
  /** Names for its sets, by setSpec. */
  readonly labels?: ReadonlyMap<string, string>;
}

export interface HeldEntry extends Omit<Entry, 'dc' | 'labels'> {
  readonly deleted: boolean;
}

export interface Change {
  readonly key: string;
  /** Given the item's entries, those that are to replace them. Where scopes overlap, the last one wins. */
  entries(held: readonly HeldEntry[]): Entry[];
}

type Stored = HeldEntry & { readonly position: number };
type Written = Entry & HeldEntry & { readonly key: string };

const CHANGES_A_BATCH = 500;
const ROWS_A_STATEMENT = 1000;

function* slices<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** Kysely takes longer to build a statement of thousands of values than the database takes to run it. */
async function insert(trx: Database, into: string, rows: readonly unknown[][], end = ''): Promise<void> {
  const numbered = dialectOf(trx) === 'postgres';
  for (const slice of slices(rows, ROWS_A_STATEMENT)) {
    const parameters: unknown[] = [];
    const mark = (value: unknown): string => {
      parameters.push(value);
      return numbered ? `$${parameters.length}` : '?';
    };
    const values = slice.map((row) => `(${row.map(mark).join()})`).join();
    await trx.executeQuery(CompiledQuery.raw(`insert into ${into} values ${values} ${end}`, parameters));
  }
}

async function readHeld(trx: Database, keys: string[]): Promise<Map<string, Stored[]>> {
  const rows = await trx
    .selectFrom('published')
    .select(['position', 'key', 'scope', 'name', 'profile', 'version', 'sets', 'lists'])
    .select((eb) => eb.case().when('dc', 'is', null).then(eb.lit(1)).else(eb.lit(0)).end().as('deleted'))
    .where('key', 'in', keys)
    .execute();
  const held = new Map<string, Stored[]>();
  for (const { key, sets, lists, deleted, ...row } of rows.sort((a, b) => a.position - b.position)) {
    const entry = { ...row, sets: sets.split(' '), lists: lists.split(' '), deleted: deleted === 1 };
    held.set(key, [...(held.get(key) ?? []), entry]);
  }
  return held;
}

async function remove(trx: Database, entries: readonly Stored[]): Promise<void> {
  const members = new Map<string, { scope: string; list: string; positions: number[] }>();
  for (const { scope, lists, position } of entries) {
    for (const list of lists) {
      const id = `${list} ${scope}`;
      const member = members.get(id) ?? { scope, list, positions: [] };
      members.set(id, member);
      member.positions.push(position);
    }
  }
  for (const { scope, list, positions } of members.values()) {
    await trx
      .deleteFrom('published_lists')
      .where('scope', '=', scope)
      .where('list', '=', list)
      .where('position', 'in', positions)
      .execute();
  }
  const positions = entries.map(({ position }) => position);
  if (positions.length > 0) await trx.deleteFrom('published').where('position', 'in', positions).execute();
}

async function append(trx: Database, entries: readonly Written[], stamp: string): Promise<void> {
  const last = await trx.selectFrom('publication').select('position').executeTakeFirstOrThrow();
  let position = Math.max(last.position, positionAt(stamp) - 1);
  const rows: unknown[][] = [];
  const members: unknown[][] = [];
  for (const { key, scope, name, profile, version, sets, lists, dc } of entries) {
    position += 1;
    rows.push([position, key, scope, name, profile, version, sets.join(' '), lists.join(' '), dc]);
    for (const list of lists) members.push([scope, list, position]);
  }
  await insert(trx, 'published (position, key, scope, name, profile, version, sets, lists, dc)', rows);
  await insert(trx, 'published_lists (scope, list, position)', members);
  await trx.updateTable('publication').set({ position }).execute();
}

async function noteSets(trx: Database, entries: readonly Entry[]): Promise<void> {
  const rows = new Map<string, string[]>();
  for (const { scope, sets, labels } of entries) {
    for (const spec of sets) {
      const [id, label] = [`${spec} ${scope}`, labels?.get(spec) ?? ''];
      if (label !== '' || !rows.has(id)) rows.set(id, [scope, spec, label]);
    }
  }
  const keepLabel = `on conflict (scope, spec) do update set label = excluded.label where excluded.label <> ''`;
  await insert(trx, 'published_sets (scope, spec, label)', [...rows.values()], keepLabel);
}

async function applyBatch(trx: Database, changes: readonly Change[], stamp: string): Promise<void> {
  const stored = await readHeld(
    trx,
    changes.map(({ key }) => key),
  );
  const current = new Map<string, readonly HeldEntry[]>(stored);
  const replaced: Stored[] = [];
  const made: Written[] = [];
  for (const change of changes) {
    const { key } = change;
    let held = current.get(key) ?? [];
    for (const entry of change.entries(held)) {
      const written = { ...entry, key, deleted: entry.dc === null };
      const earlier = held.find(({ scope }) => scope === entry.scope);
      replaced.push(...(stored.get(key) ?? []).filter((row) => row === earlier));
      held = [...held.filter((other) => other !== earlier), written];
      made.push(written);
    }
    current.set(key, held);
  }
  if (made.length === 0) return;
  await remove(trx, replaced);
  // A batch may change one item twice.
  const surviving = made.filter((entry) => current.get(entry.key)?.includes(entry));
  await append(trx, surviving, stamp);
  await noteSets(trx, made);
}

/** Replaces entries, each new one at the end of its lists. Call it inside `stampedTransaction`. */
export async function applyChanges(trx: Database, changes: readonly Change[], stamp: string): Promise<void> {
  for (const batch of slices(changes, CHANGES_A_BATCH)) await applyBatch(trx, batch, stamp);
}

/** An entry's lists with those that it was in before, so that their harvesters go on hearing of it. */
export function withFormerLists(lists: readonly string[], held: readonly HeldEntry[]): readonly string[] {
  return held.length === 0 ? lists : [...new Set([...lists, ...held.flatMap((entry) => entry.lists)])];
}

/** The deleted header that takes an entry's place. It says nothing that the entry did not. */
export function deletionOf({ scope, name, profile, version, sets, lists }: HeldEntry): Entry {
  return { scope, name, profile, version, sets, lists, dc: null };
}
