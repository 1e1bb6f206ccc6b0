import type { Element, Profile } from '../../profiles/profile.js';
import { codeKey, type RawField, type RawRecord } from '../../profiles/record.js';

/** Rows are held back until this many cells have followed, so that rows of one record need not be adjacent. */
const HELD_CELLS = 100_000;
const HELD_CHARACTERS = 16 * 1024 ** 2;
const MOST_ROWS_OF_A_RECORD = 10_000;

interface Held {
  readonly key: string | undefined;
  readonly first: RawRecord;
  /** The further rows, by what their group columns hold. */
  more?: Map<string, RawRecord>;
}

type Lookup = (name: string) => Element | undefined;

const isFilled = (field: RawField): boolean => field.value.trim() !== '';

function contentOf(fields: readonly RawField[], lookup: Lookup): string {
  return JSON.stringify(
    fields.filter(isFilled).map(({ name, value }) => [lookup(name)?.id ?? name, value.trim()]),
  );
}

/** A row's occurrences of groups. A heading that comes again begins another occurrence. */
function occurrencesOf({ fields }: RawRecord, lookup: Lookup): RawField[] {
  const occurrences: RawField[] = [];
  const current = new Map<string, RawField[]>();
  for (const field of fields) {
    const element = lookup(field.name);
    if (element?.group === undefined) continue;
    let children = current.get(element.group);
    if (!children || (!element.repeatable && children.some(({ name }) => lookup(name) === element))) {
      current.set(element.group, (children = []));
      occurrences.push({ name: element.group, value: '', children, at: field.at });
    }
    children.push(field);
  }
  return occurrences.filter(({ children = [] }) => children.some(isFilled));
}

/** One record from several rows. An occurrence that the rows repeat, as a process entry beside each file, counts once. */
function joined({ first, more }: Held, lookup: Lookup): RawRecord {
  if (!more) return first;
  const groups = new Map<string, RawField>();
  for (const occurrence of [first, ...more.values()].flatMap((row) => occurrencesOf(row, lookup))) {
    const content = contentOf(occurrence.children ?? [], lookup);
    if (!groups.has(content)) groups.set(content, occurrence);
  }
  return {
    at: first.at,
    fields: [...first.fields.filter(({ name }) => lookup(name)?.group === undefined), ...groups.values()],
  };
}

/**
 * Joins the rows that repeat an archival code (档号) and differ only in the columns of repeating groups. Rows that
 * differ elsewhere, or not at all, stay apart, and the rule against duplicates finds them.
 */
export async function* joinGroupRows(
  rows: AsyncIterable<RawRecord>,
  profile: Profile,
): AsyncGenerator<RawRecord> {
  const elements = new Map<string, Element | undefined>();
  const lookup: Lookup = (name) => {
    if (!elements.has(name)) elements.set(name, profile.find(name));
    return elements.get(name);
  };
  const codes = profile.withRole('code');
  const isCode = ({ name }: RawField): boolean => codes.some((code) => code === lookup(name));
  const inGroup = ({ name }: RawField): boolean => lookup(name)?.group !== undefined;
  const described = ({ fields }: RawRecord): string =>
    contentOf(
      fields.filter((field) => !inGroup(field) && !isCode(field)),
      lookup,
    );
  const grouped = ({ fields }: RawRecord): string => contentOf(fields.filter(inGroup), lookup);

  function join(held: Held, row: RawRecord): boolean {
    // A clerk may also leave the description blank on the further rows.
    if (![described(held.first), '[]'].includes(described(row))) return false;
    const groups = grouped(row);
    if (groups === grouped(held.first) || held.more?.has(groups) || held.more?.size === MOST_ROWS_OF_A_RECORD)
      return false;
    (held.more ??= new Map()).set(groups, row);
    return true;
  }

  const lengthOf = ({ fields }: RawRecord): number =>
    fields.reduce((sum, { value }) => sum + value.length, 0);
  const queue: Held[] = [];
  const byCode = new Map<string, Held>();
  let [cells, characters] = [0, 0];
  try {
    for await (const row of rows) {
      const code = row.fields.some(inGroup) ? row.fields.find(isCode) : undefined;
      const key = code && isFilled(code) ? codeKey(code.value) : undefined;
      const earlier = key === undefined ? undefined : byCode.get(key);
      cells += row.fields.length;
      characters += lengthOf(row);
      if (earlier && join(earlier, row)) continue;
      const held = { key, first: row };
      queue.push(held);
      if (key !== undefined) byCode.set(key, held);

      while (
        queue[0] &&
        (queue[0].key === undefined ||
          (queue.length > 1 && (cells > HELD_CELLS || characters > HELD_CHARACTERS)))
      ) {
        const oldest = queue[0];
        queue.shift();
        if (oldest.key !== undefined && byCode.get(oldest.key) === oldest) byCode.delete(oldest.key);
        for (const gone of [oldest.first, ...(oldest.more?.values() ?? [])]) {
          cells -= gone.fields.length;
          characters -= lengthOf(gone);
        }
        yield joined(oldest, lookup);
      }
    }
  } catch (error) {
    // The rows before a fault are still checked, so that one run reports all it can.
    yield* queue.map((held) => joined(held, lookup));
    throw error;
  }
  yield* queue.map((held) => joined(held, lookup));
}
