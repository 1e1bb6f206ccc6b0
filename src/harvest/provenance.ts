import { codeKey } from '../profiles/record.js';
import { OAI_DC } from '../publish/crosswalks/dublin-core.js';
import { PUBLIC_SCOPE } from '../publish/entries/lists.js';
import { findEntry } from '../publish/entries/read.js';
import { codeOfIdentifier, oaiIdentifier } from '../publish/identifier.js';
import type { Database } from '../store/tables/tables.js';
import { element, leaf, type Xml } from '../xml/write.js';
import type { Origin, SourceRecord } from './record.js';

const NAMESPACE = 'http://www.openarchives.org/OAI/2.0/provenance';

/** No local record's identifier begins so, as a slash in an archival code is escaped. */
function republishedPrefix(repositoryId: string): string {
  return `${oaiIdentifier(repositoryId, '')}harvested/`;
}

/** The identifier under which a source's record goes out. No two sources can give the same. */
export function republishedIdentifier(repositoryId: string, source: string, identifier: string): string {
  const path = [source, identifier].map((part) => encodeURIComponent(part).replaceAll('%3A', ':'));
  return republishedPrefix(repositoryId) + path.join('/');
}

/** Those of some records that are this repository's own, come back by way of another. */
export async function echoesAmong(
  db: Database,
  repositoryId: string,
  records: readonly SourceRecord[],
): Promise<Set<SourceRecord>> {
  const ours = oaiIdentifier(repositoryId, '');
  const echoes = new Set<SourceRecord>();
  for (const record of records) {
    const { identifier, origins } = record;
    const code = codeOfIdentifier(repositoryId, identifier);
    const passedOn =
      identifier.includes(republishedPrefix(repositoryId)) ||
      origins.some((origin) => origin.identifier.startsWith(ours));
    // Some aggregators keep identifiers and give no provenance. Their copy must not outlive a closure here.
    // Only what has been public is looked up, or a source could learn which closed records exist.
    const held = code !== undefined && (await findEntry(db, [PUBLIC_SCOPE], codeKey(code), 'none'));
    if (passedOn || held) echoes.add(record);
  }
  return echoes;
}

const WITH_AUTHORITY = /^[a-z][a-z\d+.-]*:\/\/(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?(?=[/?#]|$)/i;
const SCHEME = /^[a-z][a-z\d+.-]*:(?!\/\/)/i;

/** Any text as an xs:anyURI. A well-formed URI is unchanged. */
function asUri(value: string): string {
  const start = (WITH_AUTHORITY.exec(value) ?? SCHEME.exec(value))?.[0];
  if (start === undefined) return encodeURIComponent(value);
  const [path = '', ...fragment] = value
    .slice(start.length)
    .replace(/%(?![\da-f]{2})|[\s"<>[\\\]^`{|}]/gi, encodeURIComponent)
    .split('#');
  return start + path + (fragment.length > 0 ? `#${fragment.join('%23')}` : '');
}

/** The `provenance` block of a record that is passed on, with the steps by which its source had it inside. */
export function provenanceOf(record: SourceRecord, baseUrl: string, harvestDate: string): Xml {
  const { identifier, datestamp, repaired: altered } = record;
  const latest: Origin = { baseUrl, identifier, datestamp, metadataNamespace: OAI_DC.namespace, altered };
  const steps = [latest, ...record.origins].reduceRight<Xml | undefined>(
    (earlier, origin) =>
      element(
        'originDescription',
        { harvestDate: origin.harvestDate ?? harvestDate, altered: String(origin.altered) },
        element('baseURL', {}, asUri(origin.baseUrl)),
        element('identifier', {}, asUri(origin.identifier)),
        leaf('datestamp', origin.datestamp ?? origin.harvestDate ?? harvestDate),
        element('metadataNamespace', {}, asUri(origin.metadataNamespace)),
        earlier,
      ),
    undefined,
  );
  const attributes = {
    xmlns: NAMESPACE,
    'xmlns:xsi': 'http://www.w3.org/2001/XMLSchema-instance',
    'xsi:schemaLocation': `${NAMESPACE} ${NAMESPACE}.xsd`,
  };
  return element('provenance', attributes, steps);
}
