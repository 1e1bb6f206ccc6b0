import type { Profile } from '../../profiles/profile.js';
import { codeKey, type RawField, type RawRecord } from '../../profiles/record.js';
import { borrowingGroup, occurrencesOf } from '../occurrences.js';

/**
 * Rows are held back so that those of one record need not be adjacent: all of a table of up to `whole` cells, and
 * in a larger one the last `moving` cells. A longer moving window would double the cost of reading, in garbage.
 */
const HELD_CELLS = { whole: 100_000, moving: 2_000 } as const;
const HELD_CHARACTERS = 16 * 1024 ** 2;
const MOST_ROWS_OF_A_RECORD = 10_000;

interface Held {
  readonly key: string | undefined;
  readonly first: RawRecord;
  /** The further rows, by what their group columns hold. */
  more?: Map<string, RawRecord>;
}

const isFilled = (field: RawField): boolean => field.value.trim() !== '';

function contentOf(fields: readonly RawField[], profile: Profile): string {
  return JSON.stringify(
    fields.filter(isFilled).map(({ name, value }) => [profile.find(name)?.id ?? name, value.trim()]),
  );
}

/** One record from its rows. An occurrence that the rows repeat, as a process entry beside each file, counts once. */
function joined({ first, more }: Held, profile: Profile): RawRecord {
  const needsTags = (field: RawField): boolean => borrowingGroup(profile, field.name) !== undefined;
  if (!more && !first.fields.some(needsTags)) return first;
  const groups = new Map<string, RawField>();
  for (const row of [first, ...(more?.values() ?? [])]) {
    for (const { group, fields, at } of occurrencesOf(profile, row).groups) {
      const content = group + contentOf(fields, profile);
      if (fields.some(isFilled) && !groups.has(content))
        groups.set(content, { name: group, value: '', children: fields, at });
    }
  }
  const own = first.fields.filter(({ name }) => profile.find(name)?.group === undefined);
  return { at: first.at, fields: [...own, ...groups.values()] };
}

/**
 * Joins the rows that repeat an archival code (档号) and differ only in the columns of repeating groups. Rows that
 * differ elsewhere, or not at all, stay apart, and the rule against duplicates finds them.
 */
export async function* joinGroupRows(
  rows: AsyncIterable<RawRecord>,
  profile: Profile,
): AsyncGenerator<RawRecord> {
  const [codeElement] = profile.withRole('code');
  const isCode = ({ name }: RawField): boolean => profile.find(name) === codeElement;
  const inGroup = ({ name }: RawField): boolean => profile.find(name)?.group !== undefined;
  const described = ({ fields }: RawRecord): string =>
    contentOf(
      fields.filter((field) => !inGroup(field) && !isCode(field)),
      profile,
    );
  const grouped = ({ fields }: RawRecord): string => contentOf(fields.filter(inGroup), profile);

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
  let mostCells: number = HELD_CELLS.whole;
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

      if (cells > mostCells) mostCells = HELD_CELLS.moving;
      while (
        queue[0] &&
        (queue[0].key === undefined ||
          (queue.length > 1 && (cells > mostCells || characters > HELD_CHARACTERS)))
      ) {
        const oldest = queue[0];
        queue.shift();
        if (oldest.key !== undefined && byCode.get(oldest.key) === oldest) byCode.delete(oldest.key);
        for (const gone of [oldest.first, ...(oldest.more?.values() ?? [])]) {
          cells -= gone.fields.length;
          characters -= lengthOf(gone);
        }
        yield joined(oldest, profile);
      }
    }
  } catch (error) {
    // The rows before a fault are still checked, so that one run reports all it can.
    yield* queue.map((held) => joined(held, profile));
    throw error;
  }
  yield* queue.map((held) => joined(held, profile));
}
