import type { Spec } from '../plan.js';
import type { Profile } from '../profile.js';
import type { ArchivalRecord, Value } from '../record.js';
import { isArchives, withProcessEntry, type ProcessEvent } from './history.js';

export type { ProcessEvent } from './history.js';

interface Acceptance {
  readonly archive: { readonly code: string; readonly name: string };
  /** Where the record is stored. */
  readonly location: string;
  readonly event: ProcessEvent;
  /** Gives the next number in a scope. */
  readonly serial: (scope: string) => number;
  /** The version that a correction replaces. Its identifier and the archive's process entries are kept. */
  readonly earlier?: ArchivalRecord | undefined;
}

/** Adds the archive's own elements and its process entry. What the agency wrote in them stays as `written`. */
export function assignOnAcceptance(
  profile: Profile,
  record: ArchivalRecord,
  context: Acceptance,
): ArchivalRecord {
  const { archive, location, event, earlier } = context;
  const given = {
    archiveCode: archive.code,
    archiveName: archive.name,
    location,
    identifier: identifierFor(profile, record, context),
  };
  const assign = (values: readonly Value[], specs: readonly Spec[] = []): readonly Value[] =>
    specs.reduce((result, spec) => {
      const value =
        spec.definition.assign && appliesTo(spec, record) ? given[spec.definition.assign] : undefined;
      if (!value) return result;
      const declared = result.find(
        ({ element, origin }) => element === spec.id && origin === 'declared',
      )?.value;
      const written = declared === undefined || declared === value ? {} : { written: declared };
      return replaceValues(profile, result, spec, [
        { element: spec.id, name: spec.name, value, origin: 'assigned', ...written },
      ]);
    }, values);

  const groups = record.groups.map((group) => ({
    ...group,
    values: assign(group.values, profile.plan.groups.get(group.name)?.specs),
  }));
  const kept = earlier?.profile === record.profile ? earlier.groups.filter(isArchives) : [];
  return {
    ...record,
    values: assign(record.values, profile.plan.record.specs),
    groups: withProcessEntry(profile, [...groups, ...kept], event),
  };
}

/** Values with one element's replaced, in the profile's order. */
export function replaceValues(
  profile: Profile,
  values: readonly Value[],
  spec: Spec,
  replacements: readonly Value[],
): Value[] {
  const others = values.filter(({ element }) => element !== spec.id);
  const position = profile.elements.indexOf(spec);
  const isLater = ({ element }: Value): boolean => {
    const other = profile.element(element);
    return other !== undefined && profile.elements.indexOf(other) > position;
  };
  const index = others.findIndex(isLater);
  return others.toSpliced(index < 0 ? others.length : index, 0, ...replacements);
}

function appliesTo({ level }: Spec, record: ArchivalRecord): boolean {
  return level === undefined || level === record.level;
}

function identifierSpec(profile: Profile, record: ArchivalRecord): Spec | undefined {
  return profile.plan.record.specs.find(
    (spec) => spec.definition.assign === 'identifier' && appliesTo(spec, record),
  );
}

function assignedIdentifier(spec: Spec | undefined, record: ArchivalRecord | undefined): string | undefined {
  return record?.values.find(({ element, origin }) => element === spec?.id && origin === 'assigned')?.value;
}

/** The scope in which a record will need a serial number, if its profile gives it one. */
export function serialScope(profile: Profile, record: ArchivalRecord): string | undefined {
  if (!identifierSpec(profile, record)) return undefined;
  return `${record.fonds}${record.category}${record.year === 'unknown' ? '0000' : record.year}`;
}

/** DA/T 54, annex B.2: country, archive, fonds, category, year, and a serial number within the year. */
function identifierFor(
  profile: Profile,
  record: ArchivalRecord,
  { archive, serial, earlier }: Acceptance,
): string | undefined {
  const scope = serialScope(profile, record);
  if (scope === undefined) return undefined;
  const kept = assignedIdentifier(identifierSpec(profile, record), earlier);
  return kept ?? `CN${archive.code}${scope}${String(serial(scope)).padStart(5, '0')}`;
}
