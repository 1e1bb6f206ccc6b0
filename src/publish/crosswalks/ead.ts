import { element, leaf, type Xml, type XmlAttributes, type XmlChild } from '../../xml/write.js';
import { normalDates } from './dates.js';
import type { Description, Term } from './description.js';
import { schemaLocation } from './schema-location.js';

export const EAD = { namespace: 'urn:isbn:1-931666-22-9', schema: 'http://www.loc.gov/ead/ead.xsd' };
export const EAD_ROOT = { xmlns: EAD.namespace, ...schemaLocation(EAD.namespace, EAD.schema) };

interface Target {
  readonly term: Term;
  /** From the unit of description down. Values that share the first step share its element. */
  readonly path: readonly [string, ...string[], string];
  /** The attributes of the path's second element. */
  readonly attributes?: XmlAttributes;
}

/** Where each term goes in EAD 2002, in the order of writing. */
export const EAD_TARGETS: readonly Target[] = [
  { term: 'code', path: ['did', 'unitid'] },
  { term: 'identifier', path: ['did', 'unitid'], attributes: { type: 'identifier' } },
  { term: 'documentNumber', path: ['did', 'unitid'], attributes: { type: 'document-number' } },
  { term: 'fonds', path: ['did', 'unitid'], attributes: { type: 'fonds' } },
  { term: 'title', path: ['did', 'unittitle'] },
  { term: 'alternativeTitle', path: ['did', 'unittitle'], attributes: { type: 'alternative' } },
  { term: 'groupTitle', path: ['did', 'unittitle'], attributes: { type: 'group' } },
  { term: 'dates', path: ['did', 'unitdate'] },
  { term: 'creator', path: ['did', 'origination', 'name'], attributes: { label: 'creator' } },
  { term: 'contributor', path: ['did', 'origination', 'name'], attributes: { label: 'contributor' } },
  { term: 'provenance', path: ['did', 'origination', 'corpname'], attributes: { label: 'provenance' } },
  { term: 'extent', path: ['did', 'physdesc', 'extent'] },
  { term: 'duration', path: ['did', 'physdesc', 'extent'] },
  { term: 'mediaType', path: ['did', 'physdesc', 'physfacet'] },
  { term: 'language', path: ['did', 'langmaterial', 'language'] },
  { term: 'repository', path: ['did', 'repository', 'corpname'] },
  { term: 'source', path: ['acqinfo', 'p'] },
  { term: 'description', path: ['scopecontent', 'p'] },
  { term: 'retention', path: ['appraisal', 'p'] },
  { term: 'access', path: ['accessrestrict', 'p'] },
  { term: 'rights', path: ['userestrict', 'p'] },
  { term: 'relation', path: ['relatedmaterial', 'p'] },
  { term: 'note', path: ['odd', 'p'] },
  { term: 'subject', path: ['controlaccess', 'subject'] },
  { term: 'keyword', path: ['controlaccess', 'subject'], attributes: { source: 'local' } },
  { term: 'classNumber', path: ['controlaccess', 'subject'], attributes: { source: 'classification' } },
  { term: 'person', path: ['controlaccess', 'persname'], attributes: { role: 'subject' } },
  { term: 'place', path: ['controlaccess', 'geogname'] },
  { term: 'documentType', path: ['controlaccess', 'genreform'] },
  { term: 'resourceType', path: ['controlaccess', 'genreform'], attributes: { source: 'dct' } },
];

/** ISAD(G) calls a volume (案卷) a file. */
export function eadLevel({ record }: Description): string {
  return record.level === 'volume' ? 'file' : 'item';
}

/** The content of the `archdesc` or the `c` that describes a record. */
export function eadUnit(description: Description): Xml[] {
  const normal = normalDates(description).join('/') || undefined;
  const sections = new Map<string, Xml[]>();
  for (const { term, path, attributes = {} } of EAD_TARGETS) {
    const [section, name, ...inner] = path;
    for (const value of description.get(term)) {
      const content = inner.reduceRight<XmlChild>((child, step) => element(step, {}, child), value);
      const children = sections.get(section) ?? [];
      sections.set(section, children);
      children.push(element(name, term === 'dates' ? { normal } : attributes, content));
    }
  }
  return [...sections].map(([section, children]) => element(section, {}, children));
}

export function eadHeader(id: string, title: string, publisher: string | undefined): Xml {
  return element(
    'eadheader',
    {},
    element('eadid', { countrycode: 'CN' }, id),
    element(
      'filedesc',
      {},
      element('titlestmt', {}, element('titleproper', {}, title)),
      element('publicationstmt', {}, leaf('publisher', publisher)),
    ),
  );
}

/** One record as a finding aid of its own. */
export function eadOf(description: Description): Xml {
  const { code } = description.record;
  return element(
    'ead',
    EAD_ROOT,
    eadHeader(code, description.get('title')[0] ?? code, description.get('repository')[0]),
    element('archdesc', { level: eadLevel(description) }, eadUnit(description)),
  );
}
