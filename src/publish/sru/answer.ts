import type { Lang } from '../../common/text.js';
import { element, leaf, xmlDocument, type Xml, type XmlChild } from '../../xml/write.js';
import { dublinCoreElements } from '../crosswalks/dublin-core.js';
import { LOCAL } from '../search/cells.js';
import { parseCql } from './cql.js';
import { Diagnostic, type DiagnosticNumber } from './diagnostic.js';
import { DC_SCHEMA, EXPLAIN_SCHEMA, explainRecord, RECORDS } from './explain.js';
import { retrieve, type Catalogue, type Retrieved } from './retrieve.js';

export interface SruRequest {
  readonly parameters: URLSearchParams;
  /** The service's own address, for `explain`. */
  readonly address: URL;
  /** The language of the diagnostics. */
  readonly lang: Lang;
}

const VERSIONS = ['1.1', '1.2'];
const COMMON = ['operation', 'version', 'recordPacking'];
const FOR_SEARCH = [...COMMON, 'query', 'startRecord', 'maximumRecords', 'recordSchema', 'resultSetTTL'];
const REFUSED = new Map<string, DiagnosticNumber>([
  ['recordXPath', 72],
  ['sortKeys', 80],
  ['stylesheet', 110],
]);
const DC_ROOT = {
  'xmlns:srw_dc': 'info:srw/schema/1/dc-schema',
  'xmlns:dc': 'http://purl.org/dc/elements/1.1/',
};

function checkParameters(parameters: URLSearchParams, allowed: readonly string[]): void {
  if (!VERSIONS.includes(parameters.get('version') ?? '1.2')) throw new Diagnostic(5, '1.2');
  const seen = new Set<string>();
  for (const name of parameters.keys()) {
    if (name.startsWith('x-')) continue; // Extensions that a server does not know are ignored.
    if (!allowed.includes(name)) throw new Diagnostic(REFUSED.get(name) ?? 8, name);
    if (seen.has(name)) throw new Diagnostic(6, name);
    seen.add(name);
  }
  const packing = parameters.get('recordPacking') ?? 'xml';
  if (packing !== 'xml' && packing !== 'string') throw new Diagnostic(71, packing);
}

function numberOf(parameters: URLSearchParams, name: string, least: number, fallback: number): number {
  const value = parameters.get(name);
  if (value === null) return fallback;
  if (/^\d{1,15}$/.test(value) && Number(value) >= least) return Number(value);
  throw new Diagnostic(6, name);
}

function diagnosticXml({ uri, details, text }: Diagnostic, lang: Lang): Xml {
  const attributes = { xmlns: 'http://www.loc.gov/zing/srw/diagnostic/' };
  return element(
    'diagnostic',
    attributes,
    leaf('uri', uri),
    leaf('details', details),
    leaf('message', text[lang]),
  );
}

function diagnostics(diagnostic: Diagnostic, lang: Lang): Xml {
  return element('srw:diagnostics', {}, diagnosticXml(diagnostic, lang));
}

function recordXml({ parameters }: SruRequest, schema: string, data: Xml, ...after: XmlChild[]): Xml {
  const asString = parameters.get('recordPacking') === 'string';
  return element(
    'srw:record',
    {},
    leaf('srw:recordSchema', schema),
    leaf('srw:recordPacking', asString ? 'string' : 'xml'),
    element('srw:recordData', {}, asString ? data.source : data),
    after,
  );
}

function foundXml(request: SruRequest, { source, dc }: Retrieved, position: number): Xml {
  const place = leaf('srw:recordPosition', position);
  if (!dc) {
    const gone = diagnosticXml(new Diagnostic(65), request.lang);
    return recordXml(request, 'info:srw/schema/1/diagnostics-v1.1', gone, place);
  }
  const marked =
    source !== LOCAL &&
    element('srw:extraRecordData', {}, element('source', { xmlns: 'urn:archive-gateway:sru:1' }, source));
  return recordXml(request, DC_SCHEMA, element('srw_dc:dc', DC_ROOT, dublinCoreElements(dc)), place, marked);
}

async function searchRetrieve(gateway: Catalogue, request: SruRequest): Promise<XmlChild> {
  const { parameters, lang } = request;
  checkParameters(parameters, FOR_SEARCH);
  const query = parameters.get('query');
  if (query === null) throw new Diagnostic(7, 'query');
  const schema = parameters.get('recordSchema') ?? 'dc';
  if (schema !== 'dc' && schema !== DC_SCHEMA) throw new Diagnostic(66, schema);
  const start = numberOf(parameters, 'startRecord', 1, 1);
  const limit = Math.min(numberOf(parameters, 'maximumRecords', 0, RECORDS.byDefault), RECORDS.atMost);

  const { total, records } = await retrieve(gateway, parseCql(query), { offset: start - 1, limit });
  const next = start + records.length;
  const found = records.map((record, index) => foundXml(request, record, start + index));
  return [
    leaf('srw:numberOfRecords', total),
    found.length > 0 && element('srw:records', {}, found),
    found.length > 0 && next <= total && leaf('srw:nextRecordPosition', next),
    start > Math.max(total, 1) && diagnostics(new Diagnostic(61, start), lang),
  ];
}

/** The response to an SRU 1.2 request, which searches what the public may see. A bad request gets a diagnostic. */
export async function answerSru(gateway: Catalogue, request: SruRequest): Promise<string> {
  const { parameters, address, lang } = request;
  const operation = parameters.get('operation') ?? (parameters.has('query') ? 'searchRetrieve' : 'explain');
  const searching = operation === 'searchRetrieve';
  const explained = (): Xml =>
    recordXml(request, EXPLAIN_SCHEMA, explainRecord(gateway.settings.archive.name, address));
  const root = searching || operation === 'scan' ? operation : 'explain';
  let body: XmlChild;
  try {
    if (!searching && operation !== 'explain') throw new Diagnostic(4, operation);
    if (!searching) checkParameters(parameters, COMMON);
    body = searching ? await searchRetrieve(gateway, request) : explained();
  } catch (error) {
    if (!(error instanceof Diagnostic)) throw error;
    body = [
      searching && leaf('srw:numberOfRecords', 0),
      root === 'explain' && explained(),
      diagnostics(error, lang),
    ];
  }
  const version = leaf('srw:version', parameters.get('version') === '1.1' ? '1.1' : '1.2');
  return xmlDocument(
    element(`srw:${root}Response`, { 'xmlns:srw': 'http://www.loc.gov/zing/srw/' }, version, body),
  );
}
