import type { Settings } from '../../home/settings.js';
import type { Profile, Profiles } from '../../profiles/profile.js';
import type { Xml } from '../../xml/write.js';
import type { Description } from './description.js';
import { dublinCoreFrom, OAI_DC, oaiDc } from './dublin-core.js';
import { EAD, eadOf } from './ead.js';
import { MARC, marcOf, marcXml } from './marc.js';
import { ownElements, ownNamespace, ownSchemaUrl } from './own-elements.js';
import { RDF, rdfSchemaUrl, rdfXml, resourceOf } from './rdf.js';

export interface Site {
  readonly settings: Pick<Settings, 'archive' | 'oai'>;
  /** The gateway's address, under which its schemas are served. */
  readonly baseUrl: string;
}

/** An XML format for one record. */
export interface MetadataFormat {
  readonly prefix: string;
  readonly namespace: string;
  /** Set where only this profile's records have the format. */
  readonly profile?: Profile;
  schema(baseUrl: string): string;
  write(description: Description, site: Site): Xml;
}

const SHARED: readonly MetadataFormat[] = [
  {
    prefix: 'oai_dc',
    namespace: OAI_DC.namespace,
    schema: () => OAI_DC.schema,
    write: (description) => oaiDc(dublinCoreFrom(description)),
  },
  { prefix: 'oai_ead', namespace: EAD.namespace, schema: () => EAD.schema, write: eadOf },
  {
    prefix: 'marc21',
    namespace: MARC.namespace,
    schema: () => MARC.schema,
    write: (description) => marcXml(marcOf(description)),
  },
  {
    prefix: 'rdf',
    namespace: RDF,
    schema: rdfSchemaUrl,
    write: (description, { settings, baseUrl }) =>
      rdfXml(resourceOf(description, settings.oai.repositoryId), baseUrl),
  },
];

function formatOf(profile: Profile): MetadataFormat {
  return {
    prefix: profile.id,
    namespace: ownNamespace(profile),
    profile,
    schema: (baseUrl) => ownSchemaUrl(profile, baseUrl),
    write: (description, { baseUrl }) => ownElements(description, baseUrl),
  };
}

/** The formats of every record, then one for each profile. */
export function metadataFormats(profiles: Profiles): MetadataFormat[] {
  const own = profiles.list().filter(({ id }) => !SHARED.some(({ prefix }) => prefix === id));
  return [...SHARED, ...own.map(formatOf)];
}
