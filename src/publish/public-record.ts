import type { Profile } from '../profiles/profile.js';
import type { ArchivalRecord, Group, Value } from '../profiles/record.js';

function publicValues(profile: Profile, values: readonly Value[]): Value[] {
  const kept: Value[] = [];
  for (const each of values) {
    const { element, name, value, origin, written } = each;
    const definition = profile.element(element);
    if (!definition?.publishable) continue;
    // A date's wording (a reign year, a guess in brackets) is description; a file name's may be a whole path.
    const whole = written === undefined || definition.roles.includes('date');
    kept.push(whole ? each : { element, name, value, origin });
  }
  return kept;
}

/**
 * The record less all that is never published: unknown elements, those that the profile holds back, and the
 * paths of its files, each of which becomes the file's number from 1.
 * Every outlet starts from this. It does not say whether the record itself may be shown.
 */
export function publicRecord(profile: Profile, record: ArchivalRecord): ArchivalRecord {
  const numbers = new Map(record.files.map(({ path }, index) => [path, String(index + 1)]));
  const groups: Group[] = [];
  for (const group of record.groups) {
    const values = publicValues(profile, group.values);
    const file = group.file === undefined ? undefined : numbers.get(group.file);
    if (values.length > 0) groups.push({ name: group.name, values, ...(file !== undefined && { file }) });
  }
  return {
    code: record.code,
    profile: record.profile,
    level: record.level,
    fonds: record.fonds,
    category: record.category,
    year: record.year,
    ...(record.volume !== undefined && { volume: record.volume }),
    values: publicValues(profile, record.values),
    groups,
    unknown: [],
    markers: record.markers,
    files: record.files.map((file, index) => ({ ...file, path: String(index + 1) })),
  };
}
