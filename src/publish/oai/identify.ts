import { element, leaf, type Xml } from '../../xml/write.js';
import { schemaLocation } from '../crosswalks/schema-location.js';
import { datestampOf } from '../entries/position.js';
import { earliestPosition } from '../entries/read.js';
import { oaiIdentifier } from '../identifier.js';
import type { Exchange } from './exchange.js';

const NAMESPACE = 'http://www.openarchives.org/OAI/2.0/oai-identifier';

export async function identify({ db, scopes, settings, baseUrl, responseDate }: Exchange): Promise<Xml> {
  const { archive, oai } = settings;
  const position = await earliestPosition(db, scopes);
  const scheme = element(
    'oai-identifier',
    { xmlns: NAMESPACE, ...schemaLocation(NAMESPACE, `${NAMESPACE}.xsd`) },
    leaf('scheme', 'oai'),
    leaf('repositoryIdentifier', oai.repositoryId),
    leaf('delimiter', ':'),
    leaf('sampleIdentifier', oaiIdentifier(oai.repositoryId, 'A000-WS-2000-001-0001')),
  );
  return element(
    'Identify',
    {},
    leaf('repositoryName', archive.name),
    leaf('baseURL', `${baseUrl}/oai`),
    leaf('protocolVersion', '2.0'),
    leaf('adminEmail', archive.email),
    leaf('earliestDatestamp', position === undefined ? responseDate : datestampOf(position)),
    leaf('deletedRecord', 'persistent'),
    leaf('granularity', 'YYYY-MM-DDThh:mm:ssZ'),
    leaf('compression', 'gzip'),
    element('description', {}, scheme),
  );
}
