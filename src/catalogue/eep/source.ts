import { Findings } from '../../common/findings.js';
import { readRecord } from '../../profiles/engine/read.js';
import type { Profile } from '../../profiles/profile.js';
import { allValues, type ArchivalRecord, type Group, type Value } from '../../profiles/record.js';
import type { Role } from '../../profiles/roles.js';

/** Roles whose values the EEP states in its own way, from the record's key, markers and files. */
const RESTATED: readonly Role[] = [
  ...([
    'code',
    'level',
    'repository',
    'repositoryCode',
    'access',
    'classification',
    'declassification',
  ] as const),
  ...(['format', 'fileName', 'filePath', 'fileSize'] as const),
];

/** A record of any profile, asked for the values of DA/T 46's elements. It remembers which it has given out. */
export class Source {
  readonly record: ArchivalRecord;
  readonly #profile: Profile;
  readonly #dat46: Profile;
  readonly #used = new Set<Value>();

  constructor(record: ArchivalRecord, profile: Profile, dat46: Profile) {
    this.record = record;
    this.#profile = profile;
    this.#dat46 = dat46;
  }

  /** Whether DA/T 46 takes this as the value of its element of that name. */
  accepts(name: string, value: string): boolean {
    const findings = new Findings();
    readRecord(this.#dat46, { fields: [{ name, value, at: {} }], at: {} }, findings);
    return !findings.hasErrors;
  }

  /** The values for an element: the record's own of that Chinese name, else those of the first role that it has. */
  all(name: string, ...roles: Role[]): string[] {
    const { values } = this.record;
    const fit = (candidates: readonly Value[]): Value[] =>
      candidates.filter(({ value }) => this.accepts(name, value));
    let found = fit(values.filter((value) => value.name === name));
    for (const role of roles)
      if (found.length === 0) found = fit(this.withRole(role).filter((value) => !this.#used.has(value)));
    return this.use(found);
  }

  /** The same, for an element that does not repeat. */
  one(name: string, ...roles: Role[]): string | undefined {
    return this.all(name, ...roles).join('；') || undefined;
  }

  /** A group's value for an element, under its name or one that another standard gives it. */
  within(group: Group | undefined, name: string, ...otherNames: string[]): string | undefined {
    const names = [name, ...otherNames];
    const found = group?.values.find(
      (value) => names.includes(value.name) && this.accepts(name, value.value),
    );
    return this.use(found ? [found] : [])[0];
  }

  withRole(role: Role): Value[] {
    const ids = this.#profile.withRole(role).map(({ id }) => id);
    return this.record.values.filter(({ element }) => ids.includes(element));
  }

  use(values: readonly Value[]): string[] {
    for (const value of values) this.#used.add(value);
    return values.map(({ value }) => value);
  }

  /**
   * What found no element, as notes. A note can be published by whoever receives it, so values that may not be
   * published are left out; so are those that the files themselves hold.
   */
  leftOver(): string[] {
    return allValues(this.record)
      .filter((value) => {
        const element = this.#profile.element(value.element);
        const wanted =
          element?.publishable === true && !element.roles.some((role) => RESTATED.includes(role));
        return wanted && value.origin !== 'captured' && !this.#used.has(value);
      })
      .map(({ name, value }) => `${name}：${value}`);
  }
}
