import { buffer } from 'node:stream/consumers';
import { GatewayError } from '../../common/errors.js';
import type { Profile } from '../../profiles/profile.js';
import { xmlDocument } from '../../xml/write.js';
import type { Audience } from '../audience.js';
import { describe } from '../crosswalks/description.js';
import { metadataFormats } from '../crosswalks/formats.js';
import { rdfXml, resourceOf } from '../crosswalks/rdf.js';
import { findPublished } from '../find.js';
import { exportCatalogue, unknownChoice } from './catalogue.js';
import { EXPORT_FORMATS, isExportFormat, XML_FILE, type FileType } from './formats.js';
import type { Holdings } from './selection.js';

const RDF_FILE: FileType = { mediaType: 'application/rdf+xml; charset=utf-8', extension: 'rdf' };

/** The names of the formats in which one record of a profile can be had. */
export function recordFormats({ profiles }: Pick<Holdings, 'profiles'>, profile: Profile): string[] {
  const xml = metadataFormats(profiles).filter((format) => (format.profile ?? profile).id === profile.id);
  return [...new Set([...xml.map(({ prefix }) => prefix), ...Object.keys(EXPORT_FORMATS)])];
}

/** One record in an OAI-PMH format or an export format. Closed, withdrawn and unknown records are refused alike. */
export async function exportRecord(
  gateway: Holdings,
  { code, format, baseUrl }: { code: string; format: string; baseUrl: string },
  audience: Audience,
): Promise<FileType & { body: Buffer }> {
  const { settings, profiles } = gateway;
  const found = await findPublished(gateway, code, audience);
  if (!found)
    throw new GatewayError('not-found', '目录中没有此档号。', 'The catalogue has no such archival code.');
  if (isExportFormat(format)) {
    return exportCatalogue(gateway, { format, records: [code] }, audience, async (file) => ({
      ...file,
      body: await buffer(file.body),
    }));
  }
  const choices = recordFormats(gateway, found.profile);
  const xml = metadataFormats(profiles).find(({ prefix }) => prefix === format && choices.includes(prefix));
  if (!xml) throw unknownChoice('format', format, choices);
  const description = describe(found.profile, found.record, settings.archive);
  const root =
    format === 'rdf'
      ? rdfXml(resourceOf(description, settings.oai.repositoryId))
      : xml.write(description, { settings, baseUrl });
  return { ...(format === 'rdf' ? RDF_FILE : XML_FILE), body: Buffer.from(xmlDocument(root)) };
}
