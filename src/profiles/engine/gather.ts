import type { Place } from '../../common/findings.js';
import type { MarkerKind } from '../markers.js';
import type { Layout, Plan, Spec } from '../plan.js';
import type { RawField, RawRecord } from '../record.js';
import { newScope, type Scope } from './scope.js';

/** A field, with the element that it gives and the scope that it lies in. */
export interface Placed {
  readonly spec: Spec;
  readonly scope: Scope;
  readonly field: RawField;
}

/** A field that gives none of the profile's elements. */
export interface Stray {
  readonly field: RawField;
  readonly marker: MarkerKind | undefined;
  /** The container that was given a value. */
  readonly container: Spec | undefined;
}

export interface Gathered {
  readonly record: Scope;
  readonly groups: Scope[];
  /** The occurrences that were written without their group's tag. */
  readonly loose: Map<Layout, Run>;
  readonly placed: Placed[];
  readonly strays: Stray[];
}

/** The occurrences of one group that are written as plain fields, and how far each element has got in them. */
interface Run {
  readonly scopes: Scope[];
  readonly next: Map<Spec, number>;
  last?: Spec;
  /** Set once an element has followed itself: name, name, size, size, and not name, size, name, size. */
  byElement?: boolean;
}

/** Sorts a record's fields, at whatever depth they are written, into the record and its groups. */
export function gather(plan: Plan, raw: RawRecord): Gathered {
  const into: Gathered = {
    record: newScope(plan.record, raw.at),
    groups: [],
    loose: new Map(),
    placed: [],
    strays: [],
  };
  walk(plan, raw.fields, into, undefined, undefined);
  return into;
}

function walk(
  plan: Plan,
  fields: readonly RawField[],
  into: Gathered,
  open: Scope | undefined,
  within: MarkerKind | undefined,
): void {
  for (const field of fields) {
    const { spec, layout, marker, wrapper } = plan.heading(field.name);
    const children = field.children?.length ? field.children : undefined;
    const blank = field.value.trim() === '';
    if (spec && spec.type !== 'container') {
      if (!children || !blank) place(plan, spec, field, into, open);
    } else if (!blank || !(spec ?? layout ?? wrapper)) {
      // What is written inside a marker's tag is that marker's value, whatever it is called.
      into.strays.push({ field, marker: marker ?? within, container: spec });
    }
    if (!children) continue;
    let inner = open;
    if (layout) into.groups.push((inner = newScope(layout, field.at)));
    walk(plan, children, into, inner, marker ?? within);
  }
}

function place(plan: Plan, spec: Spec, field: RawField, into: Gathered, open: Scope | undefined): void {
  const layout = spec.group === undefined ? undefined : plan.groups.get(spec.group);
  const inOpen =
    open && (open.layout === layout || spec.definition.alsoIn?.includes(open.layout.group?.name ?? ''));
  for (const part of splitField(spec, field)) {
    const scope = !layout ? into.record : inOpen ? open : looseScope(layout, spec, part.at, into);
    into.placed.push({ spec, scope, field: part });
  }
}

/** The several values that one field gives for a repeatable element. */
export function splitField(spec: Spec, field: RawField): RawField[] {
  if (!spec.separators?.test(field.value)) return [field];
  const parts = field.value.split(spec.separators).filter((part) => part.trim() !== '');
  // A separator may be part of a file's name, so a list of files is known by its extensions.
  const oneName =
    spec.definition.capture !== undefined && !parts.every((part) => /\.\w{1,5}$/u.test(part.trim()));
  return oneName || parts.length === 0 ? [field] : parts.map((value) => ({ ...field, value }));
}

/** Plain fields of a group form one occurrence, until an element that cannot repeat in it comes again. */
function looseScope(layout: Layout, spec: Spec, at: Place, into: Gathered): Scope {
  let run = into.loose.get(layout);
  if (!run) into.loose.set(layout, (run = { scopes: [], next: new Map() }));
  const repeatsWithin = spec.repeatable && !layout.group?.perFile;
  if (run.last === spec && !repeatsWithin) run.byElement = true;
  run.last = spec;

  const own = repeatsWithin ? 0 : (run.next.get(spec) ?? 0);
  const index = run.byElement && !repeatsWithin ? own : Math.max(own, run.scopes.length - 1);
  run.next.set(spec, index + 1);
  let scope = run.scopes[index];
  if (!scope) {
    run.scopes.push((scope = newScope(layout, at)));
    into.groups.push(scope);
  }
  return scope;
}

/** Once values are read: drops empty occurrences, and joins those that are parts of one. */
export function settleGroups(plan: Plan, { groups, loose }: Gathered): Scope[] {
  const component = plan.component;
  const [shared, ...others] = (component && loose.get(component)?.scopes) ?? [];
  if (shared && others.length === 0 && groups.length > 1) shareAmongComponents(shared, groups);
  if (groups.length > 1) lendIdentifiers(groups);
  return groups.filter(({ entries }) => entries.size > 0);
}

/** Component elements written beside the `<组件>` tags, and not in them, describe every component. */
function shareAmongComponents(shared: Scope, groups: readonly Scope[]): void {
  const components = groups.filter(
    (scope) => scope !== shared && scope.layout === shared.layout && scope.entries.size > 0,
  );
  const specs = [...shared.entries.keys()];
  if (components.length === 0 || components.some(({ entries }) => specs.some((spec) => entries.has(spec))))
    return;
  for (const { entries } of components)
    for (const [spec, values] of shared.entries) entries.set(spec, values);
  shared.entries.clear();
}

/** An element that several groups share (实体标识符), written on its own, goes to the next that lacks it. */
function lendIdentifiers(groups: readonly Scope[]): void {
  const lacking = new Map<Spec, Scope[]>();
  for (const scope of groups) {
    const [only] = scope.entries.size === 1 ? scope.entries : [];
    if (!only?.[0].definition.alsoIn || only[0].group !== scope.layout.group?.name) continue;
    const [spec, values] = only;
    const takers =
      lacking.get(spec) ??
      groups
        .filter(
          ({ layout, entries }) => entries.size > 0 && !entries.has(spec) && layout.specs.includes(spec),
        )
        .reverse();
    lacking.set(spec, takers);
    const taker = takers.pop();
    taker?.entries.set(spec, values);
    if (taker) scope.entries.clear();
  }
}
