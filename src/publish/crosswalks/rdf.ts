import { element, type Xml } from '../../xml/write.js';
import { oaiIdentifier } from '../identifier.js';
import type { Description, Term } from './description.js';
import { DUBLIN_CORE } from './dublin-core.js';
import { schemaLocation } from './schema-location.js';

export const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';

export const VOCABULARIES = {
  dc: 'http://purl.org/dc/elements/1.1/',
  dcterms: 'http://purl.org/dc/terms/',
  dcmitype: 'http://purl.org/dc/dcmitype/',
};

/** Where DCMI Metadata Terms can say more than the fifteen elements. */
const REFINEMENTS = new Map<Term, string>([
  ['alternativeTitle', 'dcterms:alternative'],
  ['description', 'dcterms:abstract'],
  ['dates', 'dcterms:created'],
  ['extent', 'dcterms:extent'],
  ['duration', 'dcterms:extent'],
  ['place', 'dcterms:spatial'],
  ['access', 'dcterms:accessRights'],
  ['provenance', 'dcterms:provenance'],
  ['fonds', 'dcterms:isPartOf'],
]);

/** The property of each term. All values are plain literals. */
export const RDF_PROPERTIES: ReadonlyMap<Term, string> = new Map([
  ...Object.entries(DUBLIN_CORE).flatMap(([name, terms]) =>
    terms.map((term): [Term, string] => [term, `dc:${name}`]),
  ),
  ...REFINEMENTS,
]);

/** One record's statements. */
export interface Resource {
  readonly iri: string;
  /** A class of the DCMI Type Vocabulary. */
  readonly type: string | undefined;
  readonly properties: ReadonlyMap<string, readonly string[]>;
}

/** The subject is the OAI identifier, which is the same whatever address the gateway is reached by. */
export function resourceOf(description: Description, repositoryId: string): Resource {
  const properties = new Map<string, readonly string[]>();
  for (const [term, property] of RDF_PROPERTIES) {
    const values = new Set([...(properties.get(property) ?? []), ...description.get(term)]);
    if (values.size > 0) properties.set(property, [...values]);
  }
  return {
    iri: oaiIdentifier(repositoryId, description.record.code),
    type: description.get('resourceType')[0],
    properties,
  };
}

export function rdfSchemaUrl(baseUrl: string): string {
  return `${baseUrl}/schemas/rdf.xsd`;
}

/** With `baseUrl` it names its schema, as OAI-PMH requires. RDF/XML itself allows no attribute on the root. */
export function rdfXml({ iri, type, properties }: Resource, baseUrl?: string): Xml {
  return element(
    'rdf:RDF',
    {
      'xmlns:rdf': RDF,
      'xmlns:dc': VOCABULARIES.dc,
      'xmlns:dcterms': VOCABULARIES.dcterms,
      ...(baseUrl !== undefined && schemaLocation(RDF, rdfSchemaUrl(baseUrl))),
    },
    element(
      'rdf:Description',
      { 'rdf:about': iri },
      type !== undefined && element('rdf:type', { 'rdf:resource': `${VOCABULARIES.dcmitype}${type}` }),
      [...properties].map(([property, values]) => values.map((value) => element(property, {}, value))),
    ),
  );
}

export const TURTLE_PREFIXES = Object.entries(VOCABULARIES)
  .map(([prefix, iri]) => `@prefix ${prefix}: <${iri}> .\n`)
  .join('');

/** A resource's statements, to follow `TURTLE_PREFIXES`. Every JSON string is a Turtle string. */
export function turtle({ iri, type, properties }: Resource): string {
  const statements = [...properties].map(
    ([property, values]) => `${property} ${values.map((value) => JSON.stringify(value)).join(', ')}`,
  );
  if (type !== undefined) statements.unshift(`a dcmitype:${type}`);
  return `\n<${iri}>\n  ${statements.join(' ;\n  ')} .\n`;
}

/** A JSON-LD node, for a document whose context is `VOCABULARIES`. */
export function jsonLdNode({ iri, type, properties }: Resource): object {
  return {
    '@id': iri,
    ...(type !== undefined && { '@type': `dcmitype:${type}` }),
    ...Object.fromEntries(properties),
  };
}
