import type { Profile } from '../../profiles/profile.js';
import type { ArchivalRecord } from '../../profiles/record.js';
import { element, type Xml } from '../../xml/write.js';
import { describe, type Archive, type Description, type Term } from './description.js';
import { schemaLocation } from './schema-location.js';

/** The terms that fill each element of Dublin Core. */
export const DUBLIN_CORE = {
  title: ['title', 'alternativeTitle'],
  creator: ['creator'],
  subject: ['subject', 'keyword', 'person', 'classNumber'],
  description: ['description', 'note'],
  publisher: ['repository'],
  contributor: ['contributor'],
  date: ['dates'],
  type: ['resourceType', 'documentType'],
  format: ['mediaType', 'extent', 'duration'],
  identifier: ['code', 'identifier', 'documentNumber'],
  source: ['source'],
  language: ['language'],
  relation: ['groupTitle', 'relation'],
  coverage: ['place'],
  rights: ['access', 'rights'],
} as const satisfies Record<string, readonly Term[]>;

type Name = keyof typeof DUBLIN_CORE;
export type DublinCore = Partial<Record<Name, string[]>>;

const NAMES = Object.keys(DUBLIN_CORE) as Name[];

export function dublinCoreFrom(description: Description): DublinCore {
  const dc: DublinCore = {};
  for (const name of NAMES) {
    const values = new Set<string>();
    for (const term of DUBLIN_CORE[name]) for (const value of description.get(term)) values.add(value);
    if (values.size > 0) dc[name] = [...values];
  }
  return dc;
}

/** A record's publishable values as Dublin Core. */
export function dublinCoreOf(profile: Profile, record: ArchivalRecord, archive: Archive): DublinCore {
  return dublinCoreFrom(describe(profile, record, archive));
}

export const OAI_DC = {
  namespace: 'http://www.openarchives.org/OAI/2.0/oai_dc/',
  schema: 'http://www.openarchives.org/OAI/2.0/oai_dc.xsd',
};

const ROOT = {
  'xmlns:oai_dc': OAI_DC.namespace,
  'xmlns:dc': 'http://purl.org/dc/elements/1.1/',
  ...schemaLocation(OAI_DC.namespace, OAI_DC.schema),
};

/** The `dc:` elements alone, for a container that declares that prefix. */
export function dublinCoreElements(dc: DublinCore): Xml[] {
  const elements: Xml[] = [];
  for (const name of NAMES)
    for (const value of dc[name] ?? []) elements.push(element(`dc:${name}`, {}, value));
  return elements;
}

export function oaiDc(dc: DublinCore): Xml {
  return element('oai_dc:dc', ROOT, dublinCoreElements(dc));
}
