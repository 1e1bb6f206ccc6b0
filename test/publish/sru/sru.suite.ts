import { expect } from 'chai';
import fc from 'fast-check';
import { parseStringPromise, processors } from 'xml2js';
import { openHoldings, type Backend } from '../search/holdings.js';

export async function fillCatalogue(h) {
  const inYear = (n, year, changes) =>
    h.record(n, { 档号: `X034-ZP-${year}-001-000${n}`, 年度: year, 摄影时间: `${year}-05-01`, ...changes });
  await h.put([
    inYear(1, '1998', { 照片标题: '长江防汛 Flood control', 摄影者: '张三' }),
    inYear(2, '2005', { 照片标题: '防汛会议', 摄影者: '李四', 保管期限: '30年' }),
    inYear(3, '2024', { 照片标题: '植树 <b> & 会议', 附注: '张三 control flood' }),
    inYear(4, '2010', { 照片标题: '防汛会议内部', 开放状态: '控制' }),
  ]);
}

export function sruSuite(backend: Backend) {
  let h, base;
  before(async () => {
    h = await openHoldings(backend);
    await fillCatalogue(h);
    base = await h.serve();
  });
  after(() => h.close());

  const parse = (xml) =>
    parseStringPromise(xml, { tagNameProcessors: [processors.stripPrefix], explicitRoot: false });
  const get = async (search) => parse(await (await fetch(`${base}/sru?${search}`)).text());
  const ask = (query, more = '') =>
    get(`version=1.2&operation=searchRetrieve&query=${encodeURIComponent(query)}&${more}`);
  const numbers = ({ records }) =>
    (records?.[0].record ?? []).map(({ recordData }) => recordData[0].dc[0].identifier[0].at(-1)).join('');
  const diagnostic = ({ diagnostics }) => Number(diagnostics?.[0].diagnostic[0].uri[0].split('/').at(-1));

  const FOUND = [
    ['防汛', '12'],
    ['防汛 AND 会议', '2'],
    ['防汛 not 会议', '1'],
    ['植树 or 长江 and 防汛', '1'],
    ['植树 or (长江 and 防汛)', '13'],
    ['"flood control"', '1'],
    ['cql.anywhere all "flood control"', '13'],
    ['dc.title any "长江 植树"', '13'],
    ['title = flo*', '1'],
    ['"flo\\*"', ''],
    ['防*', '12'],
    ['dc.creator = 张三', '1'],
    ['dc.identifier == X034-ZP-2005-001-0002', '2'],
    ['dc.identifier = X034-ZP-2010-001-0004', ''],
    ['dc.date >= 2005', '23'],
    ['dc.date < 2005 or dc.date = 2024', '13'],
    ['会议 and dc.date within "2000 2010"', '2'],
    ['gateway.retention <> 永久', '2'],
    ['fonds = X034 not category = LX', '123'],
    ['cql.allRecords = 1', '123'],
    ['cql.allRecords = 1 or 内部', '123'],
    ['cql.allRecords = 1 not 长江', '23'],
    ['cql.allRecords = 1 not cql.allRecords = 1', ''],
    ['> d = "info:srw/cql-context-set/1/dc-v1.1" d.title = 会议', '23'],
    [`${'会议 not (防汛 or '.repeat(12)}长江${')'.repeat(12)}`, '2'],
    [`${'会议 not 长江 or '.repeat(12)}植树`, '23'],
  ];
  for (const [query, found] of FOUND) {
    it(`answers ${query.slice(0, 60)}`, async () => {
      const response = await ask(query);
      expect(response.diagnostics).to.equal(undefined);
      expect([numbers(response), response.numberOfRecords[0]]).to.deep.equal([found, String(found.length)]);
    });
  }

  it('combines clauses as sets combine', async () => {
    const operations = { and: (a, b) => a && b, or: (a, b) => a || b, not: (a, b) => a && !b };
    const combine = ([left, operator, right]) => [
      `(${left[0]}) ${operator} (${right[0]})`,
      [...'123'].filter((n) => operations[operator](left[1].includes(n), right[1].includes(n))).join(''),
    ];
    const clause = fc.constantFrom(...FOUND.slice(0, -2));
    const either = (part) =>
      fc.oneof(part, fc.tuple(part, fc.constantFrom('and', 'or', 'not'), part).map(combine));
    const property = fc.asyncProperty(either(either(either(clause))), async ([query, found]) => {
      expect(numbers(await ask(query))).to.equal(found);
    });
    await fc.assert(property, { seed: 6, numRuns: 100 });
  });

  it('gives the diagnostic for each query that it cannot answer', async () => {
    const cases = [
      ...[
        [10, ''],
        [10, 'a and'],
        [10, 'a b'],
        [12, 'a'.repeat(2001)],
        [13, '(a'],
        [13, 'a)'],
      ],
      ...[
        [13, `${'('.repeat(900)}a`],
        [14, '"a'],
        [15, 'bath.name = a'],
        [16, 'constructor = a'],
      ],
      ...[
        [19, 'title near a'],
        [20, 'title =/stem a'],
        [22, 'title < a'],
        [23, '长'.repeat(301)],
        [27, '""'],
      ],
      ...[
        [28, 'a?b'],
        [29, 'a*'],
        [31, '^a'],
        [36, 'dc.date > 98'],
        [38, `a${' or a'.repeat(25)}`],
      ],
      ...[
        [39, 'a prox b'],
        [46, 'a and/x b'],
        [80, 'a sortBy title'],
      ],
    ];
    for (const [number, query] of cases) expect(diagnostic(await ask(query)), query).to.equal(number);
  });

  it('gives the diagnostic for each bad parameter', async () => {
    const cases = {
      ...{ 'query=b': 6, 'startRecord=0': 6, 'maximumRecords=-1': 6, 'colour=red': 8, 'startRecord=3': 61 },
      ...{ 'recordSchema=mods': 66, 'recordPacking=json': 71, 'sortKeys=title': 80, 'stylesheet=a': 110 },
    };
    for (const [more, number] of Object.entries(cases)) {
      expect(diagnostic(await ask('防汛', more)), more).to.equal(number);
    }
    expect(diagnostic(await get('operation=scan'))).to.equal(4);
    expect(diagnostic(await get('operation=searchRetrieve&version=2.0&query=a'))).to.equal(5);
    expect(diagnostic(await get('operation=searchRetrieve&version=1.2'))).to.equal(7);
  });

  it('answers any jumble of CQL with a response', async () => {
    const parts = [
      '(',
      ')',
      '"',
      '\\',
      '=',
      '>',
      '/',
      'and',
      'not',
      'any',
      'dc.title',
      'year',
      '会',
      '*',
      '\0',
      '2005',
    ];
    const property = fc.asyncProperty(
      fc.array(fc.constantFrom(...parts), { maxLength: 7 }),
      async (words) => {
        expect(Number((await ask(words.join(' '))).numberOfRecords[0])).to.be.within(0, 3);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 150 });
  });

  it('pages, counts without records, and packs as a string', async () => {
    const second = await ask('cql.allRecords=1', 'startRecord=2&maximumRecords=1&x-other=1');
    expect([numbers(second), second.nextRecordPosition]).to.deep.equal(['2', ['3']]);
    expect(await ask('防汛', 'maximumRecords=0')).to.have.keys('$', 'version', 'numberOfRecords');
    const packed = await ask('植树', 'recordPacking=string');
    expect((await parse(packed.records[0].record[0].recordData[0])).title).to.deep.equal(['植树 <b> & 会议']);
  });

  it('explains itself, and can search every index that it lists', async () => {
    const [explain] = (await get('')).record[0].recordData[0].explain;
    expect(explain.serverInfo[0].port).to.deep.equal([new URL(base).port]);
    const names = explain.indexInfo[0].index.map(({ map }) => `${map[0].name[0].$.set}.${map[0].name[0]._}`);
    expect(names).to.include('dc.title');
    for (const name of names) expect((await ask(`${name} = 2005`)).diagnostics, name).to.equal(undefined);
  });

  it('gives the public catalogue as JSON, whatever access is asked for', async () => {
    const response = await fetch(`${base}/api/search?q=防汛&access=controlled&staff=true&offset=1&limit=999`);
    const result = await response.json();
    expect(result).to.include({ total: 2, exact: true, offset: 1, limit: 200 });
    expect(result.hits).to.deep.equal([
      {
        ...{ code: 'X034-ZP-2005-001-0002', title: '防汛会议', creator: '李四', date: '2005-05-01' },
        ...{ profile: 'gd-photo', level: 'item', source: 'local', fonds: 'X034', category: 'ZP' },
        ...{ year: '2005', retention: '30年', access: 'open', withdrawn: false },
      },
    ]);
  });
}
