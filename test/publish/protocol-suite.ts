import { expect } from 'chai';
import { all, texts } from './harvester.js';
import { ARCHIVE, closeHoldings, idOf, marked, photo, PROFILES, recordOf, REPOSITORY } from './holdings.js';

const photos = (count: number, filing = () => ({})) =>
  Array.from({ length: count }, (_, n) => photo(n + 1, filing(n + 1)));

const LIST = 'verb=ListRecords&metadataPrefix=oai_dc';
const GET = 'verb=GetRecord&metadataPrefix=oai_dc&identifier=';

const REFUSED = {
  badVerb: [
    '',
    'verb=',
    'verb=identify',
    'verb=constructor',
    'verb=Identify&verb=Identify',
    'verb[]=Identify',
    'verb=%00%3C',
  ],
  badArgument: [
    'verb=Identify&set=fonds',
    'verb=Identify&__proto__=1',
    'verb=Identify&%01%EF%BF%BE%3C=1',
    'verb=ListRecords',
    'verb=GetRecord&metadataPrefix=oai_dc',
    'verb=GetRecord&identifier=oai:a.b:c',
    'verb=ListMetadataFormats&identifier=',
    'verb=ListSets&resumptionToken=a&resumptionToken=a',
    'verb=ListRecords&metadataPrefix=oai%20dc',
    ...[
      'metadataPrefix=oai_dc',
      'resumptionToken=a',
      'limit=1',
      'set=',
      'set=fonds:',
      'set=fonds:%E7%94%B2',
      'set=a%0A',
    ].map((rest) => `${LIST}&${rest}`),
    ...[
      '',
      '2024',
      '2024-02-30',
      '0000-01-01',
      '2024-01-01T00:00:00',
      '2024-01-01T24:00:00Z',
      '2024-01-01T00:00:60Z',
      '2024-01-01T00:00:00.5Z',
      '2024-01-01T00:00:00%2B08:00',
      '2024-01-01%0A',
    ].flatMap((date) => [`${LIST}&from=${date}`, `${LIST}&until=${date}`]),
    `${LIST}&from=2024-01-01&until=2030-01-01T00:00:00Z`,
    `${LIST}&from=2024-01-02&until=2024-01-01`,
  ],
  badResumptionToken: ['ListRecords', 'ListIdentifiers', 'ListSets'].flatMap((verb) =>
    ['', 'r', '%00%22%3C', `r${'A'.repeat(60)}`].map((token) => `verb=${verb}&resumptionToken=${token}`),
  ),
  cannotDisseminateFormat: [
    'verb=ListIdentifiers&metadataPrefix=mods',
    'verb=ListRecords&metadataPrefix=__proto__',
  ],
  idDoesNotExist: [
    'verb=ListMetadataFormats&identifier=oai:a.b:c',
    ...[
      'invalid"id',
      '%25zz',
      '%00',
      '%FF',
      ':',
      'a%23b%23c',
      'http://[',
      'http://a:b/',
      'a://@@',
      `oai:${REPOSITORY}:`,
      `oai:${REPOSITORY}:%25E4`,
      `oai:${REPOSITORY}:%2500`,
    ].map((id) => GET + id),
  ],
  noRecordsMatch: [
    `${LIST}&set=no:such`,
    `${LIST}&until=0001-01-01`,
    `${LIST}&from=9999-12-31`,
    'verb=ListRecords&metadataPrefix=dat46',
  ],
};

/** The protocol itself, on whichever database `open` gives. */
export function protocolSuite(open) {
  afterEach(closeHoldings);

  it('identifies an empty repository, which has formats and sets but no records', async () => {
    const { ask, sets, url } = await open();
    const { document, responseDate } = await ask('verb=Identify');
    const said = (name: string) => texts(document, name)[0];
    expect(
      [
        'repositoryName',
        'baseURL',
        'deletedRecord',
        'compression',
        'repositoryIdentifier',
        'earliestDatestamp',
      ].map(said),
    ).to.eql([ARCHIVE.name, `${url}/oai`, 'persistent', 'gzip', REPOSITORY, responseDate]);
    expect(texts((await ask('verb=ListMetadataFormats')).document, 'metadataPrefix')).to.eql([
      'oai_dc',
      'oai_ead',
      'marc21',
      'rdf',
      ...PROFILES.list().map(({ id }) => id),
    ]);
    expect(await sets()).to.eql(['category', 'fonds', 'year']);
    expect((await ask(LIST)).errors).to.eql(['noRecordsMatch']);
  });

  for (const [code, queries] of Object.entries(REFUSED)) {
    it(`answers ${code}, by GET and by POST`, async () => {
      const { ask, commit } = await open();
      await commit([photo(1)]);
      for (const query of queries) {
        for (const post of [false, true]) {
          const { errors, document } = await ask(query, { post });
          expect(errors, query).to.eql([code]);
          expect(all(document, 'request')[0].hasAttribute('verb'), query).to.equal(
            code !== 'badVerb' && code !== 'badArgument',
          );
        }
      }
    });
  }

  it('reports every bad argument at once, and a body that is too long', async () => {
    const { ask } = await open();
    expect((await ask('verb=ListRecords&from=x&colour=red')).errors).to.eql(Array(3).fill('badArgument'));
    expect((await ask(GET + 'a'.repeat(100_000), { post: true })).errors).to.eql(['badArgument']);
  });

  it('gets a record by its identifier, whatever its archival code holds', async () => {
    const { ask, commit } = await open();
    const records = ['甲1-ZP·2024', 'A/B?c#d', "100% + <&'>", 'A%41', '𠀀'].map((code) => photo(1, { code }));
    await commit(records);
    for (const record of records) {
      const { headers, document } = await ask({
        verb: 'GetRecord',
        metadataPrefix: 'oai_dc',
        identifier: idOf(record),
      });
      expect(headers.map(({ id }) => id)).to.eql([idOf(record)]);
      expect(texts(document, 'identifier')).to.include(record.code);
      expect(all(document, 'request')[0].getAttribute('identifier')).to.equal(idOf(record));
    }
  });

  it('pages with a cursor and a size, and ends with an empty token', async () => {
    const { pages, commit } = await open();
    await commit(photos(3));
    expect((await pages()).map(({ token }) => token)).to.eql([undefined]);
    await commit(photos(7).slice(3));
    for (const verb of ['ListRecords', 'ListIdentifiers']) {
      const got = await pages({ verb }, { post: true });
      expect(got.map(({ cursor, size, headers }) => `${cursor}+${headers.length}/${size}`)).to.eql([
        '0+3/7',
        '3+3/7',
        '6+1/7',
      ]);
      expect(got.flatMap(({ headers }) => headers.map(({ id }) => id))).to.eql(photos(7).map(idOf));
      expect(got.at(-1).token).to.equal('');
    }
  });

  it('keeps the filters in a token that is safe in a URL, repeats, and survives a restart', async () => {
    const holdings = await open();
    const records = photos(24, (n) => ({ year: n % 2 ? '2023' : '2024' }));
    for (const day of [0, 1, 2])
      await holdings.commit(records.slice(8 * day, 8 * day + 8), { stamp: `2020-01-0${day + 1}T12:00:00Z` });
    const first = await holdings.ask(
      'verb=ListRecords&metadataPrefix=marc21&set=year:2023&from=2020-01-02&until=2020-01-02',
    );
    expect(first.token).to.match(/^[A-Za-z][\w-]+$/);
    for (let time = 0; time < 2; time++) {
      await holdings.restart();
      const second = await holdings.ask(`verb=ListRecords&resumptionToken=${first.token}`);
      expect(second.headers.map(({ id }) => id)).to.eql([idOf(records[14])]);
      expect(all(second.document, 'leader')).to.have.length(1);
    }
    const altered = `${first.token.slice(0, 30)}${first.token[30] === 'A' ? 'B' : 'A'}${first.token.slice(31)}`;
    for (const query of [
      `ListRecords&resumptionToken=${altered}`,
      `ListIdentifiers&resumptionToken=${first.token}`,
    ]) {
      expect((await holdings.ask(`verb=${query}`)).errors).to.eql(['badResumptionToken']);
    }
  });

  it('takes days whole and in UTC, and seconds at both ends, in any zone', async () => {
    const { listed, commit } = await open();
    const stamps = [
      '2020-02-28T23:59:59Z',
      '2020-02-29T00:00:00Z',
      '2020-03-01T23:59:59Z',
      '2020-03-02T00:00:00Z',
    ];
    for (const [n, stamp] of stamps.entries()) await commit([photo(n + 1)], { stamp });
    const { TZ } = process.env;
    try {
      for (const zone of ['Asia/Shanghai', 'America/Los_Angeles']) {
        process.env.TZ = zone;
        expect(await listed({ from: '2020-02-29', until: '2020-03-01' })).to.eql(
          [photo(2), photo(3)].map(idOf),
        );
        expect(await listed({ from: stamps[2], until: stamps[2] })).to.eql([idOf(photo(3))]);
        expect(await listed({ from: '0001-01-01', until: '9999-12-31' })).to.have.length(4);
      }
    } finally {
      if (TZ === undefined) delete process.env.TZ;
      else process.env.TZ = TZ;
    }
  });

  it('lists sets with their parents, in ASCII, and none for a closed record', async () => {
    const { ask, sets, listed, commit } = await open();
    const [chinese, odd, video] = [
      photo(1, { fonds: '甲1' }),
      photo(2, { fonds: 'a:b ~E7' }),
      recordOf('gd-video'),
    ];
    await commit([
      chinese,
      odd,
      video,
      marked(photo(3, { fonds: 'S1', year: '1999', category: 'KJ' }), '控制'),
    ]);
    expect(await sets()).to.eql([
      'category',
      'category:LX',
      'category:ZP',
      'fonds',
      'fonds:X034',
      'fonds:a~3Ab~20~7EE7',
      'fonds:~E7~94~B21',
      'year',
      'year:2024',
    ]);
    expect(texts((await ask('verb=ListSets')).document, 'setName')).to.include('全宗 (fonds) 甲1');
    expect(await listed({ set: 'fonds:~E7~94~B21' })).to.eql([idOf(chinese)]);
    expect(await listed({ set: 'category' })).to.eql([chinese, odd, video].map(idOf));
    expect(await listed({ verb: 'ListIdentifiers', set: 'year:2024', metadataPrefix: 'gd-video' })).to.eql([
      idOf(video),
    ]);
  });

  it('pages a long list of sets', async () => {
    const { ask, commit } = await open();
    const record = photo(1);
    await commit(Array.from({ length: 1100 }, (_, n) => ({ ...record, code: `F${n}-1`, fonds: `F${n}` })));
    const first = await ask('verb=ListSets');
    const second = await ask(`verb=ListSets&resumptionToken=${first.token}`);
    expect([first.size, second.cursor, second.token]).to.eql(['1105', '1000', '']);
    expect(new Set([first, second].flatMap(({ document }) => texts(document, 'setSpec'))).size).to.equal(
      1105,
    );
  });

  it('stays well formed when a stored value holds what XML cannot', async () => {
    const { headers, commit } = await open();
    const record = photo(1);
    const values = record.values.map((value) =>
      value.name === '照片标题' ? { ...value, value: 'a\0\x0b\ufffe]]><b>' } : value,
    );
    await commit([{ ...record, values }]);
    expect((await headers())[0].title).to.equal('a\ufffd\ufffd\ufffd]]><b>');
    for (const metadataPrefix of ['oai_ead', 'marc21'])
      expect(await headers({ metadataPrefix })).to.have.length(1);
  });
}
