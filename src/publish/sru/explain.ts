import { text, type Lang, type Text } from '../../common/text.js';
import { element, leaf, type Xml } from '../../xml/write.js';
import { CONTEXT_SETS, INDEXES } from './indexes.js';

export const EXPLAIN_SCHEMA = 'http://explain.z3950.org/dtd/2.0/';
export const DC_SCHEMA = 'info:srw/schema/1/dc-v1.1';
export const RECORDS = { byDefault: 10, atMost: 100 } as const;

function titles(words: Text): Xml[] {
  return (['zh', 'en'] satisfies Lang[]).map((lang) => element('title', { lang }, words[lang]));
}

/** The ZeeRex record that describes the service at `address`. */
export function explainRecord(archive: string, address: URL): Xml {
  const transport = address.protocol.slice(0, -1);
  return element(
    'explain',
    { xmlns: EXPLAIN_SCHEMA },
    element(
      'serverInfo',
      { protocol: 'SRU', version: '1.2', transport, method: 'GET' },
      leaf('host', address.hostname),
      leaf('port', address.port || (transport === 'https' ? 443 : 80)),
      leaf('database', address.pathname.slice(1)),
    ),
    element('databaseInfo', {}, titles(text(`${archive}开放目录`, `The open catalogue of ${archive}`))),
    element(
      'indexInfo',
      {},
      Array.from(CONTEXT_SETS, ([name, identifier]) => element('set', { name, identifier })),
      INDEXES.map(({ set, name, title }) =>
        element(
          'index',
          { search: 'true', scan: 'false', sort: 'false' },
          titles(title),
          element('map', {}, element('name', { set }, name)),
        ),
      ),
    ),
    element(
      'schemaInfo',
      {},
      element(
        'schema',
        { identifier: DC_SCHEMA, name: 'dc', retrieve: 'true', sort: 'false' },
        titles(text('都柏林核心', 'Dublin Core')),
      ),
    ),
    element(
      'configInfo',
      {},
      element('default', { type: 'numberOfRecords' }, RECORDS.byDefault),
      element('default', { type: 'retrieveSchema' }, 'dc'),
      element('setting', { type: 'maximumRecords' }, RECORDS.atMost),
    ),
  );
}
