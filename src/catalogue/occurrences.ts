import type { Place } from '../common/findings.js';
import { gather } from '../profiles/engine/gather.js';
import type { Scope } from '../profiles/engine/scope.js';
import { MARKER_HEADINGS } from '../profiles/markers.js';
import type { Profile } from '../profiles/profile.js';
import type { RawField, RawRecord } from '../profiles/record.js';

/** The fields of one occurrence of a repeating group. */
export interface Occurrence {
  readonly group: string;
  readonly fields: RawField[];
  readonly at: Place;
}

/** The group that a heading takes a shared element into: 业务标识符 is the 实体标识符 of a 业务. */
export function borrowingGroup(profile: Profile, heading: string): string | undefined {
  return profile.plan.heading(heading).spec?.definition.alsoIn?.find((group) => heading.includes(group));
}

/** A record's values, sorted as the engine will sort them: its own, and those of each occurrence of a group. */
export function occurrencesOf(
  profile: Profile,
  record: RawRecord,
): { own: RawField[]; groups: Occurrence[] } {
  const { placed, strays } = gather(profile.plan, record);
  const own: RawField[] = [];
  const groups = new Map<Scope, Occurrence>();
  const borrowed: Occurrence[] = [];
  for (const { scope, field } of placed) {
    const group = scope.layout.group?.name;
    const borrower = borrowingGroup(profile, field.name);
    if (group === undefined) own.push(field);
    else if (borrower !== undefined && borrower !== group)
      borrowed.push({ group: borrower, fields: [field], at: field.at });
    else if (groups.has(scope)) groups.get(scope)?.fields.push(field);
    else groups.set(scope, { group, fields: [field], at: field.at });
  }

  const occurrences = [...groups.values()];
  const takers = new Map(
    profile.groups.map((name) => [name, occurrences.filter(({ group }) => group === name).reverse()]),
  );
  for (const loose of borrowed) {
    const taker = takers.get(loose.group)?.pop();
    if (taker) taker.fields.push(...loose.fields);
    else occurrences.push(loose);
  }

  for (const { field, marker } of strays) {
    if (field.children?.length) continue;
    // A value inside a marker's tag stays that marker's when it is taken out of the tag.
    const inside = marker !== undefined && profile.plan.heading(field.name).marker === undefined;
    const name = inside ? [...MARKER_HEADINGS].find(([, kind]) => kind === marker)?.[0] : undefined;
    own.push(name === undefined ? field : { ...field, name });
  }
  return { own, groups: occurrences };
}
