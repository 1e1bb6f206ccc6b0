import type { Text } from '../common/text.js';
import type { Plan } from './plan.js';
import type { Role } from './roles.js';

export type Obligation = 'mandatory' | 'conditional' | 'optional';
export type Level = 'volume' | 'item';
export type ElementType = 'text' | 'number' | 'date' | 'datetime' | 'container';

/** One metadata element of a specification. */
export interface Element {
  /** The element's number (`A12`), or its field name (`DH`) where the standard has no numbers. */
  readonly id: string;
  /** The Chinese name, as printed: it need not be a valid XML name. */
  readonly name: string;
  readonly nameEn: string;
  /** Other headings that mean this element. */
  readonly aliases: readonly string[];
  /** As the standard prints it. */
  readonly obligation: Obligation;
  readonly repeatable: boolean;
  readonly type: ElementType;
  /** The id of the element that holds this one. */
  readonly parent?: string;
  /** The Chinese name of the repeating group that the element belongs to. */
  readonly group?: string;
  /** The column's name in a database table. */
  readonly field?: string;
  /** In the profile's `lengthUnit`. */
  readonly length?: number;
  readonly values?: readonly string[];
  /** Whether values outside the list are accepted. */
  readonly open?: boolean;
  readonly default?: string;
  /** Set where the element describes one level only. */
  readonly level?: Level;
  readonly roles: readonly Role[];
  /** Taken from the file or given by the archive: not a template column. */
  readonly automatic: boolean;
  /** False for storage locations, GPS, process metadata and its people, signatures, and the like. */
  readonly publishable: boolean;
}

/** An element specification. */
export interface Profile {
  readonly id: string;
  readonly name: Text;
  /** The category (门类) of its records, unless a record says otherwise: `WS`, `ZP`, `LX`. */
  readonly category: string;
  /** Whether lengths count characters, or bytes in GB18030. */
  readonly lengthUnit: 'characters' | 'bytes';
  /** In the standard's order, containers included. */
  readonly elements: readonly Element[];
  /** The Chinese names of its repeating groups, which are also their tags in an XML catalogue. */
  readonly groups: readonly string[];
  /** For the engine alone. */
  readonly plan: Plan;
  element(id: string): Element | undefined;
  /** The element that a tag or heading means: number, Chinese name, field name or alias, after folding width, case and spaces. */
  find(heading: string): Element | undefined;
  withRole(role: Role): readonly Element[];
}

export interface Profiles {
  get(id: string): Profile | undefined;
  list(): Profile[];
}
