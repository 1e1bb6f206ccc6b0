import type { Definition, ElementDefinition, GroupDefinition } from './definition.js';
import type { MarkerKind } from './markers.js';
import type { Element } from './profile.js';

/** An element with what the engine needs to read it. */
export interface Spec extends Element {
  readonly definition: ElementDefinition;
  readonly marker: MarkerKind | undefined;
  /** Listed values and their synonyms, by folded key. */
  readonly listed: ReadonlyMap<string, string> | undefined;
  readonly pattern: RegExp | undefined;
  readonly separators: RegExp | undefined;
}

/** The elements that lie together: those of the record itself, or of one occurrence of a group. */
export interface Layout {
  readonly group: GroupDefinition | undefined;
  /** Those that take values, in the standard's order. */
  readonly specs: readonly Spec[];
  /** Those that are mandatory, have a condition or have a default. */
  readonly demanded: readonly Spec[];
  readonly captured: readonly Spec[];
}

/** What a tag or a column's heading means. 关系 is both an element and a group, so several may be set. */
export interface Heading {
  readonly spec: Spec | undefined;
  readonly layout: Layout | undefined;
  readonly marker: MarkerKind | undefined;
  /** A group's tag that this profile has no use for. Its children are read as if it were left out. */
  readonly wrapper: boolean;
}

/** A profile as the engine uses it, worked out once. */
export interface Plan {
  readonly definition: Definition;
  readonly specs: ReadonlyMap<string, Spec>;
  readonly record: Layout;
  readonly groups: ReadonlyMap<string, Layout>;
  /** The group that occurs once for each file. */
  readonly component: Layout | undefined;
  readonly markers: Readonly<Record<MarkerKind, Spec | undefined>>;
  /** For each element, container and group: the elements whose values put it in use. */
  readonly members: ReadonlyMap<string, readonly Spec[]>;
  /** Every heading, by its key. */
  readonly headings: ReadonlyMap<string, Spec>;
  heading(written: string): Heading;
}
