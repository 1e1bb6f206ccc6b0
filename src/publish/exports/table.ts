import type { Profile } from '../../profiles/profile.js';
import { allValues, type ArchivalRecord } from '../../profiles/record.js';
import { publishedElements } from '../crosswalks/own-elements.js';
import type { Selection } from './selection.js';

const CODE = '档号';

/** A record's values by element id, those of a repeated element in one cell. */
export function cellsOf(record: ArchivalRecord): Map<string, string> {
  const cells = new Map<string, string>();
  for (const { element, value } of allValues(record)) {
    const earlier = cells.get(element);
    cells.set(element, earlier === undefined ? value : `${earlier}；${value}`);
  }
  return cells;
}

/** Each published element's heading, by id: its name, or its number where two have one name. */
function headingsOf(profile: Profile): Map<string, string> {
  const elements = publishedElements(profile);
  const isShared = (name: string): boolean => elements.filter((other) => other.name === name).length > 1;
  return new Map(
    elements.map(({ id, name, roles }) => [id, roles.includes('code') ? CODE : isShared(name) ? id : name]),
  );
}

/** One row a record. Profiles share a column where their elements have the same name. */
export function tableOf(selection: Selection): [headings: string[], rows: AsyncIterable<string[]>] {
  const profiles = [...selection.profiles].sort((a, b) => (a.id < b.id ? -1 : 1));
  const byProfile = new Map(profiles.map((profile) => [profile, headingsOf(profile)]));
  const headings = [...new Set([CODE, ...[...byProfile.values()].flatMap((each) => [...each.values()])])];
  async function* rows(): AsyncGenerator<string[]> {
    for await (const { profile, record } of selection.records()) {
      const own = byProfile.get(profile) ?? headingsOf(profile);
      const cells = new Map([...cellsOf(record)].map(([id, value]) => [own.get(id), value]));
      yield headings.map((heading) => (heading === CODE ? record.code : (cells.get(heading) ?? '')));
    }
  }
  return [headings, rows()];
}
