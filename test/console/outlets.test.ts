import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import { EXPORT_FORMATS, STRUCTURES } from '../../src/publish/exports/formats.js';
import { stampedTransaction } from '../../src/store/clock.js';
import { filled, indexVersions, marked, PROFILES } from '../publish/holdings.js';
import { newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';
import { signedIn, visitor } from './client.js';

const PREFIXES = ['oai_dc', 'oai_ead', 'marc21', 'rdf'];
const PROFILE_IDS = PROFILES.list().map(({ id }) => id);
/** In every value that is never published, in every closed record, and in the closed records' year. */
const SECRET = /hidden|sealedaway|\b1851\b/i;

const ask = (path: string, query = {}) => `${path}?${new URLSearchParams(query)}`;
const version = (record, withdrawn = false) => ({
  record,
  version: 1,
  agency: 'X034',
  withdrawn,
  history: [],
});

/** For each profile, an open record with every element filled, and one record closed in each way. */
const OPEN = PROFILE_IDS.map((id) =>
  marked(
    filled(id, ({ publishable }) => (publishable ? 'SHOWN' : 'HIDDEN')),
    '开放',
  ),
);
const CLOSED = PROFILE_IDS.flatMap((id) => {
  const record = (n: number) => ({
    ...filled(id, () => 'SEALEDAWAY', n),
    fonds: 'SEALEDAWAY',
    category: 'SEALEDAWAY',
    year: '1851',
  });
  return [
    version(marked(record(2), '控制')),
    version(marked(record(3), '开放', '机密')),
    version(marked(record(4), '待定')),
    version(marked(record(5), '开放'), true),
  ];
});

/** Everything that can be read in an answer. A workbook is compressed, so its cells are taken out. */
function readable({ bytes, headers }) {
  const cells =
    bytes.toString('latin1', 0, 2) === 'PK' ? JSON.stringify(XLSX.read(bytes).Sheets) : bytes.toString();
  return `${[...headers].filter(([name]) => name !== 'content-length').join('\n')}\n${cells}`;
}

describe('every outlet', () => {
  let server, reader, staff, closedCodes;
  const sealedClosed = photo(900, { 照片标题: 'SEALEDAWAY', 开放状态: '控制' });
  const sealedOpen = photo(901);

  before(async () => {
    const home = await newHome({
      settings: { publish: { content: 'files' }, oai: { repositoryId: 'example.org', pageSize: 500 } },
    });
    await home.ingest({ records: [sealedClosed, sealedOpen], title: 'HIDDEN' });
    server = await serve(home);
    const { gateway } = server;
    // Every element can be filled only past the profiles' rules, so these are indexed as a commit would index them.
    await stampedTransaction(gateway, (trx, stamp) =>
      indexVersions(trx, gateway, [...OPEN.map((record) => version(record)), ...CLOSED], stamp),
    );
    [reader, staff] = [visitor(server.url), await signedIn(server, 'staff')];
    closedCodes = [sealedClosed.档号, ...CLOSED.map(({ record }) => record.code)];
  });
  after(() => server.stop());

  const oai = (query) => ask('/oai', query);
  const sru = (query: string) =>
    ask('/sru', { operation: 'searchRetrieve', version: '1.2', query, maximumRecords: '50' });
  const ofRecord = (code: string, profile: string) => [
    ask('/record', { code }),
    ask('/record', { code, lang: 'en' }),
    ...[...PREFIXES, profile, ...Object.keys(EXPORT_FORMATS)].map((format) =>
      ask('/catalogue/record', { code, format }),
    ),
    ...[...PREFIXES, profile].map((metadataPrefix) =>
      oai({ verb: 'GetRecord', metadataPrefix, identifier: `oai:example.org:${encodeURIComponent(code)}` }),
    ),
  ];
  const LISTS = [
    ...['/search', '/search?q=SHOWN', '/api/search', '/api/search?q=SHOWN'],
    ...[...PREFIXES, ...PROFILE_IDS].map((metadataPrefix) => oai({ verb: 'ListRecords', metadataPrefix })),
    sru('cql.allRecords=1'),
    ...Object.keys(EXPORT_FORMATS).flatMap((format) =>
      (format === 'dbf' ? STRUCTURES : ['']).map((structure) =>
        ask('/catalogue/export', { format, structure }),
      ),
    ),
  ];
  const SUMMARIES = [
    '/',
    '/sru',
    '/metrics',
    ...['Identify', 'ListSets', 'ListMetadataFormats'].map((verb) => oai({ verb })),
    oai({ verb: 'ListIdentifiers', metadataPrefix: 'oai_dc' }),
  ];

  it('has something to give away: staff see it all', async () => {
    for (const { code } of OPEN)
      expect((await staff.request(ask('/holdings/record', { code }))).page, code).to.include('HIDDEN');
    expect((await staff.request('/holdings?q=SEALEDAWAY')).words).to.include(`共 ${closedCodes.length} 条`);
    expect((await staff.request(ask('/holdings/thumbnail', { code: sealedClosed.档号 }))).status).to.equal(
      200,
    );
  });

  it('gives the open records, and no closed record or unpublished element, even to a signed-in browser', async () => {
    const withValues = [...LISTS, ...OPEN.flatMap(({ code, profile }) => ofRecord(code, profile))];
    for (const client of [reader, staff]) {
      for (const address of [...withValues, ...SUMMARIES]) {
        const answer = await client.request(address);
        const all = readable(answer).replace(/(type="hidden"|\shidden(?=[\s>])|aria-hidden)/g, '');
        expect(answer.status, address).to.equal(200);
        if (withValues.includes(address)) expect(all, address).to.include('SHOWN');
        // A metric may happen to be 1851.
        expect((address === '/metrics' ? /hidden|sealedaway/i : SECRET).exec(all)?.[0], address).to.equal(
          undefined,
        );
        expect(
          closedCodes.filter((code) => all.includes(code)),
          address,
        ).to.deep.equal([]);
      }
    }
  });

  it('counts the open records only, and finds nothing by what is not published', async () => {
    const open = OPEN.length + 1;
    const { total, facets } = JSON.parse((await reader.request('/api/search')).page);
    expect([total, facets.fonds.reduce((sum, { count }) => sum + count, 0)]).to.deep.equal([open, open]);
    expect((await reader.request('/?lang=zh')).words).to.include(`共 ${open} 条`);
    const searches = [
      { q: 'HIDDEN' },
      { q: 'SEALEDAWAY' },
      { q: sealedClosed.档号 },
      { fonds: 'SEALEDAWAY' },
      { year: '1851' },
      { q: 'SEALEDAWAY', access: 'closed' },
    ];
    for (const query of searches) {
      const found = JSON.parse((await staff.request(ask('/api/search', query))).page);
      expect([found.total, Object.values(found.facets).flat()], JSON.stringify(query)).to.deep.equal([0, []]);
      expect((await staff.request(ask('/search', { ...query, lang: 'zh' }))).words).to.include('共 0 条');
      expect(
        (await staff.request(ask('/catalogue/export', { ...query, format: 'csv' }))).page.trim().split('\n'),
      ).to.have.length(1);
    }
    for (const query of ['HIDDEN', 'SEALEDAWAY', 'gateway.fonds=SEALEDAWAY', 'dc.date<1900']) {
      expect((await reader.request(sru(query))).page, query).to.match(/numberOfRecords>0</);
    }
    for (const set of ['fonds:SEALEDAWAY', 'year:1851']) {
      expect(
        (await reader.request(oai({ verb: 'ListIdentifiers', metadataPrefix: 'oai_dc', set }))).page,
      ).to.include('noRecordsMatch');
    }
  });

  it('answers for a closed record exactly as for one that was never held', async () => {
    const addresses = (code: string, profile: string) => [
      ...ofRecord(code, profile),
      ask('/record/thumbnail', { code }),
      ask('/record/file', { code }),
      ask('/harvested', { source: 'local', id: code }),
    ];
    // OAI-PMH repeats the request, and says when it answered.
    const seen = async (address: string, code: string) => {
      const answer = await visitor(server.url).request(address);
      const all = `${answer.status} ${readable(answer)}`.replace(
        /^(date|set-cookie),.*|<responseDate>[^<]*/gm,
        '',
      );
      return all.replaceAll(encodeURIComponent(code), 'CODE');
    };
    for (const { code, profile } of [
      { code: sealedClosed.档号, profile: 'gd-photo' },
      ...CLOSED.map(({ record }) => record),
    ]) {
      const unknown = addresses('NEVER-HELD', profile);
      for (const [index, address] of addresses(code, profile).entries()) {
        expect(await seen(address, code), address).to.equal(await seen(unknown[index], 'NEVER-HELD'));
      }
    }
    for (const path of ['/record/thumbnail', '/record/file'])
      expect((await reader.request(ask(path, { code: sealedOpen.档号 }))).status).to.equal(200);
  });
});
