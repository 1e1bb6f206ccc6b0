import type { Profile } from './profile.js';
import type { ArchivalRecord } from './record.js';

/** What an element means, whatever its number. Code outside this folder asks for these. */
export const ROLES = [
  'code',
  'identifier',
  'level',
  'title',
  'alternativeTitle',
  'groupTitle',
  'creator',
  'contributor',
  'date',
  'endDate',
  'year',
  'place',
  'person',
  'subject',
  'keyword',
  'classNumber',
  'description',
  'note',
  'documentType',
  'documentNumber',
  'language',
  'extent',
  'retention',
  'access',
  'classification',
  'declassification',
  'rights',
  'source',
  'relation',
  'fonds',
  'fondsName',
  'provenance',
  'category',
  'department',
  'repository',
  'repositoryCode',
  'volume',
  'format',
  'fileName',
  'filePath',
  'fileSize',
  'duration',
  'width',
  'height',
] as const;

export type Role = (typeof ROLES)[number];

/** A record's values that play a role, in the record's order. Unpublishable elements are included. */
export function valuesOf(profile: Profile, record: ArchivalRecord, role: Role): string[] {
  const elements = profile.withRole(role);
  const found: string[] = [];
  if (elements.length === 0) return found;
  for (const { values } of [record, ...record.groups]) {
    for (const { element, value } of values) {
      if (elements.some(({ id }) => id === element)) found.push(value);
    }
  }
  return found;
}
