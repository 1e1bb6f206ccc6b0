import type { Gateway } from '../../home/gateway.js';
import type { Profile } from '../../profiles/profile.js';
import { codeKey, type ArchivalRecord } from '../../profiles/record.js';
import { valuesOf, type Role } from '../../profiles/roles.js';
import type { SearchField } from '../../store/tables/search.js';
import type { Database } from '../../store/tables/tables.js';
import type { RecordVersion } from '../../store/versions.js';
import { accessOf } from '../access.js';
import { publicRecord } from '../public-record.js';
import { LOCAL } from './cells.js';
import { putEntries, removeAllEntries, removeEntries, type Entry } from './entries.js';

const FIELD_OF_ROLE: Partial<Record<Role, SearchField>> = {
  title: 'title',
  alternativeTitle: 'title',
  creator: 'creator',
  contributor: 'creator',
  subject: 'subject',
  keyword: 'subject',
  person: 'subject',
  classNumber: 'subject',
  description: 'description',
  note: 'description',
  identifier: 'identifier',
  documentNumber: 'identifier',
  place: 'coverage',
  documentType: 'type',
  date: 'other',
};

/** The 档号 is indexed once, from the record. The markers are alike in all that the public sees. */
const LEFT_OUT: readonly Role[] = ['code', 'access', 'classification', 'declassification'];

const AUDIENCE = { open: 'public', controlled: 'partner', closed: 'staff' } as const;

function searchableText(profile: Profile, record: ArchivalRecord): Entry['text'] {
  const text: Record<SearchField, string[]> = {
    ...{ title: [], creator: [], subject: [], description: [] },
    ...{ identifier: [record.code], coverage: [], type: [], other: [] },
  };
  for (const { values } of [record, ...record.groups]) {
    for (const { element, value, origin } of values) {
      const roles = profile.element(element)?.roles ?? [];
      if (roles.some((role) => LEFT_OUT.includes(role))) continue;
      const field = roles.map((role) => FIELD_OF_ROLE[role]).find(Boolean);
      // Pixel counts and the archive's own name would match nearly every record.
      if (field !== undefined || origin === 'declared') text[field ?? 'other'].push(value);
    }
  }
  // A reign year (民国三十四年) is found by its Gregorian year too.
  if (record.year !== 'unknown') text.other.push(record.year);
  return text;
}

function entryOf(profile: Profile, { record: whole, withdrawn }: RecordVersion): Entry {
  const access = accessOf(whole.markers);
  const record = publicRecord(profile, whole);
  const first = (role: Role): string | undefined => valuesOf(profile, record, role)[0];
  const { code, level, fonds, category, year } = record;
  return {
    key: codeKey(code),
    cell: {
      ...{ source: LOCAL, fonds, category, year, access },
      retention: first('retention') ?? '',
      audience: withdrawn ? 'staff' : AUDIENCE[access],
    },
    card: {
      code,
      title: first('title') ?? first('groupTitle') ?? first('description') ?? '',
      creator: first('creator'),
      date: first('date'),
      profile: profile.id,
      level,
      withdrawn: withdrawn || undefined,
    },
    text: searchableText(profile, record),
  };
}

/** Makes each version the one that a search finds. Call inside `stampedTransaction`. */
export async function indexForSearch(
  trx: Database,
  { profiles }: Pick<Gateway, 'settings' | 'profiles'>,
  versions: readonly RecordVersion[],
): Promise<void> {
  const entries: Entry[] = [];
  // Without its profile, nothing says which of a record's elements may be published.
  const unreadable: string[] = [];
  for (const version of versions) {
    const profile = profiles.get(version.record.profile);
    if (profile) entries.push(entryOf(profile, version));
    else unreadable.push(codeKey(version.record.code));
  }
  await putEntries(trx, LOCAL, entries);
  await removeEntries(trx, LOCAL, unreadable);
}

/** Removes the local records' entries, before a rebuild. */
export function clearSearchIndex(trx: Database): Promise<void> {
  return removeAllEntries(trx, LOCAL);
}
