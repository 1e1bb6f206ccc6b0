import { fold } from '../fold.js';
import type { MarkerKind } from '../markers.js';
import type { Markers } from '../record.js';
import type { Role } from '../roles.js';
import { yearOf } from '../values/dates.js';
import { keyOf, segmentsOf } from './code.js';
import { specWithRole, type Subject } from './report.js';
import { entriesOf, soundEntry } from './scope.js';

export interface Agency {
  readonly code: string;
  readonly fonds: readonly string[];
}

function valueWithRole(subject: Subject, role: Role): string | undefined {
  return soundEntry(subject, specWithRole(subject.profile, role))?.value;
}

/** The fonds that the record names, if it names one. */
export function declaredFonds(subject: Subject): string | undefined {
  const fonds = valueWithRole(subject, 'fonds');
  return fonds && keyOf(fonds);
}

/** A record that fits none of its agency's several fonds gets its code's first segment, which the intake refuses. */
export function fondsOf(subject: Subject, code: string, agency: Agency | undefined): string {
  const registered = agency?.fonds ?? [];
  const declared = declaredFonds(subject);
  if (declared) return registered.find((fonds) => keyOf(fonds) === declared) ?? declared;
  if (agency && registered.length <= 1) return registered[0] ?? agency.code;

  const segments = segmentsOf(code);
  const joined = `-${segments.join('-')}-`;
  const [inCode] = registered
    .map((fonds) => ({ fonds, index: joined.indexOf(`-${segmentsOf(fonds).join('-')}-`) }))
    .filter(({ index }) => index >= 0)
    .sort((one, other) => one.index - other.index || other.fonds.length - one.fonds.length);
  return inCode?.fonds ?? segments.find(Boolean) ?? code;
}

export function yearOfRecord(subject: Subject): string {
  return (
    yearOf(valueWithRole(subject, 'year') ?? '') ?? yearOf(valueWithRole(subject, 'date') ?? '') ?? 'unknown'
  );
}

export function categoryOf(subject: Subject): string {
  const category = valueWithRole(subject, 'category');
  return category ? keyOf(category) : subject.profile.category;
}

/** The code of an item's volume (卷): its own, less the last segments. */
export function volumeOf(subject: Subject, code: string): string | undefined {
  if (subject.level !== 'item') return undefined;
  const { specs, definition } = subject.profile.plan;
  const named = valueWithRole(subject, 'volume');
  const { drop, given } = definition.code?.volume ?? {};
  if (named !== undefined || drop === undefined) return named;
  if (given && !given.some((id) => soundEntry(subject, specs.get(id)))) return undefined;
  const marks = [...code.matchAll(/[-－\u2010-\u2015•·・._]/gu)];
  return marks.length > drop ? code.slice(0, marks.at(-drop)?.index).trim() : undefined;
}

/** Every value of each marker: those of the profile's elements, and those given under other names. */
export function markersOf(subject: Subject, strays: readonly { kind: MarkerKind; value: string }[]): Markers {
  const valuesOf = (kind: MarkerKind): string[] => {
    const values = strays.filter((stray) => stray.kind === kind).map(({ value }) => value);
    for (const { id } of subject.profile.withRole(kind)) {
      for (const { value } of entriesOf(subject, subject.profile.plan.specs.get(id)))
        values.push(fold(value));
    }
    return values.length > 1 ? [...new Set(values)] : values;
  };
  return {
    access: valuesOf('access'),
    classification: valuesOf('classification'),
    declassification: valuesOf('declassification'),
  };
}
