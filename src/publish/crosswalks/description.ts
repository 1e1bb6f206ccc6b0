import type { Profile } from '../../profiles/profile.js';
import type { ArchivalRecord } from '../../profiles/record.js';
import type { Role } from '../../profiles/roles.js';
import { publicRecord } from '../public-record.js';

export interface Archive {
  readonly code: string;
  readonly name: string;
}

/** What a crosswalk may ask for: a role, or something that the gateway knows of every record. */
export type Term = Role | 'mediaType' | 'resourceType' | 'dates';

/** A record's publishable values by what they mean. Every crosswalk reads this, and so knows no profile. */
export interface Description {
  readonly profile: Profile;
  /** Already passed through `publicRecord`. */
  readonly record: ArchivalRecord;
  /** Without repeats. */
  get(term: Term): readonly string[];
}

/** DCMI types, by category (门类). */
const RESOURCE_TYPES = new Map([
  ['WS', 'Text'],
  ['ZP', 'StillImage'],
  ['LX', 'MovingImage'],
  ['LY', 'Sound'],
]);

const NONE: readonly string[] = [];

/** A count's unit is in its element's name: 15 as 页数 is 15页. */
function withUnit(name: string, value: string): string {
  if (!/^\d+$/.test(value)) return value;
  return /^.数$/u.test(name) ? `${value}${name.slice(0, -1)}` : `${name}：${value}`;
}

export function describe(profile: Profile, whole: ArchivalRecord, archive: Archive): Description {
  const record = publicRecord(profile, whole);
  const terms = new Map<Term, Set<string>>();
  const add = (term: Term, value: string | undefined): void => {
    if (value !== undefined) terms.set(term, (terms.get(term) ?? new Set<string>()).add(value));
  };
  for (const { values } of [record, ...record.groups]) {
    for (const { element, name, value } of values) {
      for (const role of profile.element(element)?.roles ?? []) {
        add(role, role === 'extent' ? withUnit(name, value) : value);
      }
    }
  }
  const get = (term: Term): readonly string[] => {
    const values = terms.get(term);
    return values ? [...values] : NONE;
  };

  terms.set('code', new Set([record.code]));
  terms.set('fonds', new Set([record.fonds]));
  terms.set('repository', new Set([archive.name]));
  terms.set('repositoryCode', new Set([archive.code]));
  if (!terms.has('title')) add('title', get('groupTitle')[0] ?? record.code);
  for (const { format } of record.files) add('mediaType', format?.mediaType);
  add('resourceType', record.level === 'volume' ? 'Collection' : RESOURCE_TYPES.get(profile.category));
  const [start = record.year === 'unknown' ? undefined : record.year] = get('date');
  const [end = start] = get('endDate');
  add('dates', start === undefined || start === end ? end : `${start}/${end ?? ''}`);
  return { profile, record, get };
}
