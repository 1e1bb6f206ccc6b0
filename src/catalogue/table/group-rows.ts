import type { Profile } from '../../profiles/profile.js';
import { codeKey, type RawField, type RawRecord } from '../../profiles/record.js';
import { borrowingGroup, occurrencesOf } from '../occurrences.js';
import { type Held, RowWindow } from './row-window.js';

const MOST_ROWS_OF_A_RECORD = 10_000;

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
  fileBytes: number,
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

  const window = new RowWindow(fileBytes);
  try {
    for await (const row of rows) {
      const code = row.fields.some(inGroup) ? row.fields.find(isCode) : undefined;
      const key = code && isFilled(code) ? codeKey(code.value) : undefined;
      const earlier = key === undefined ? undefined : window.latest(key);
      window.count(row);
      if (earlier && join(earlier, row)) continue;
      window.hold({ key, first: row });
      for (let held = window.release(); held; held = window.release()) yield joined(held, profile);
    }
  } catch (error) {
    // The rows before a fault are still checked, so that one run reports all it can.
    yield* window.held.map((held) => joined(held, profile));
    throw error;
  }
  yield* window.held.map((held) => joined(held, profile));
}
