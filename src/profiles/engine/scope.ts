import type { Place } from '../../common/findings.js';
import type { Layout, Plan, Spec } from '../plan.js';
import type { ArchivalRecord, Group, Origin, RawField, Value } from '../record.js';

/** A value while its record is being checked. */
export interface Entry {
  readonly value: string;
  readonly origin: Origin;
  readonly at: Place;
  readonly written?: string | undefined;
  readonly cell?: RawField['cell'];
  /** Already reported as an error: the rules leave it alone. */
  readonly faulty?: boolean;
}

/** The values of the record itself, or of one occurrence of a group. */
export interface Scope {
  readonly layout: Layout;
  readonly at: Place;
  readonly entries: Map<Spec, Entry[]>;
  /** Where an element was given but left empty, which is where to fill it in. */
  blanks?: Map<Spec, Place>;
  /** The path of the file that the scope describes. */
  file?: string | undefined;
}

/** All the scopes of a record. */
export interface Scopes {
  readonly record: Scope;
  readonly groups: readonly Scope[];
}

export function newScope(layout: Layout, at: Place): Scope {
  return { layout, at, entries: new Map() };
}

export function copyScope(scope: Scope): Scope {
  return { ...scope, entries: new Map(scope.entries) };
}

/** An element's values, wherever in the record they lie. */
export function entriesOf({ record, groups }: Scopes, spec: Spec | undefined): readonly Entry[] {
  if (!spec) return [];
  if (spec.group === undefined) return record.entries.get(spec) ?? [];
  return groups.flatMap((scope) => scope.entries.get(spec) ?? []);
}

/** An element's values as seen from one scope: its own, if the element lies in it. */
export function entriesFrom(scopes: Scopes, scope: Scope, spec: Spec | undefined): readonly Entry[] {
  if (spec && spec.group === scope.layout.group?.name) return scope.entries.get(spec) ?? [];
  return entriesOf(scopes, spec);
}

/** An element's first value, unless it is faulty. */
export function soundEntry(scopes: Scopes, spec: Spec | undefined): Entry | undefined {
  const [entry] = entriesOf(scopes, spec);
  return entry?.faulty ? undefined : entry;
}

export function toValues({ layout, entries }: Scope): Value[] {
  const values: Value[] = [];
  for (const spec of layout.specs) {
    const found = entries.get(spec);
    if (!found) continue;
    for (const { value, origin, written } of found) {
      const { id: element, name } = spec;
      const differs = written !== undefined && written !== value;
      values.push(differs ? { element, name, value, origin, written } : { element, name, value, origin });
    }
  }
  return values;
}

export function toGroup(scope: Scope): Group {
  const group = { name: scope.layout.group?.name ?? '', values: toValues(scope) };
  return scope.file === undefined ? group : { ...group, file: scope.file };
}

/** The scopes of a stored record. Values of elements that the profile no longer has are left out. */
export function toScopes(plan: Plan, record: ArchivalRecord): Scopes {
  const fill = (layout: Layout, values: readonly Value[], file?: string): Scope => {
    const scope = { ...newScope(layout, {}), file };
    for (const { element, value, origin, written } of values) {
      const spec = plan.specs.get(element);
      if (spec)
        scope.entries.set(spec, [...(scope.entries.get(spec) ?? []), { value, origin, written, at: {} }]);
    }
    return scope;
  };
  return {
    record: fill(plan.record, record.values),
    groups: record.groups.flatMap(({ name, values, file }) => {
      const layout = plan.groups.get(name);
      return layout ? [fill(layout, values, file)] : [];
    }),
  };
}
