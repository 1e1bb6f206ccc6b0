import type { Element, Profile } from '../../profiles/profile.js';
import { borrowingGroup } from '../occurrences.js';

/** A column of a table that the gateway lays out. */
export interface Column {
  readonly key: string;
  readonly heading: string;
  readonly element?: Element;
  /** Columns follow the standard's order. */
  readonly order: number;
}

export interface ElementColumn extends Column {
  readonly element: Element;
  readonly group: string | undefined;
}

/** The column for an element in a group, under a heading that reads back as that element in that group. */
export function columnFor(profile: Profile, element: Element, group = element.group): ElementColumn {
  const heading = profile.find(element.name) === element ? element.name : element.id;
  if (group === element.group)
    return { key: element.id, heading, element, group, order: profile.elements.indexOf(element) };
  return {
    key: `${element.id} in ${group ?? ''}`,
    heading: element.aliases.find((alias) => borrowingGroup(profile, alias) === group) ?? heading,
    element,
    group,
    order: profile.elements.findIndex((other) => other.group === group) - 0.5,
  };
}
