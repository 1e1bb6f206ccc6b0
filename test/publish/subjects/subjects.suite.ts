import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { suggestedTerms } from '../../../src/publish/subjects/suggest.js';
import { tempFolder } from '../../support/tools.js';
import { openHoldings, type Backend } from '../search/holdings.js';

const THESAURUS = `主题词,用,代,属,分
旅客运输,,客运；载客运输,交通运输,
交通运输,,,,货物运输、旅客运输
民法典,民法+法典,,,
微机,电脑,,,
电脑,微型计算机,,,
personal computer,微型计算机,,,
运输,,,,
水,,,,
`;
const NAMES = '姓名,别名,号\n孙中山,孙　文,逸仙\n';

export function subjectsSuite(backend: Backend) {
  let h;
  beforeEach(async () => (h = await openHoldings(backend)));
  afterEach(() => h.close());

  function load(table: string | Buffer, ...flags: string[]) {
    const file = join(tempFolder(), '词表.csv');
    writeFileSync(file, table);
    return h.run('thesaurus', 'load', file, '--json', ...flags);
  }
  const show = async (term) => (await h.run('thesaurus', 'show', term, '--json')).json[0];
  const suggest = (changes) =>
    suggestedTerms(h.gateway, h.gateway.profiles.get('gd-photo'), h.record(1, changes));

  it("finds the preferred term's records by a variant, those accepted before the loading too", async () => {
    const titles = [
      '旅客运输管理',
      '载客运输',
      '微型计算机培训',
      '民法的法典化',
      '民法',
      '孙中山故居',
      '孙文手迹',
    ];
    await h.put(titles.map((照片标题, n) => h.record(n + 1, { 照片标题 })));
    expect(await h.titles('微机')).to.deep.equal([]);
    expect((await load(THESAURUS)).json).to.include({
      list: 'subjects',
      loaded: true,
      preferred: 8,
      variants: 6,
    });
    expect((await load(NAMES)).json).to.include({ list: 'names', preferred: 1, variants: 2 });
    const cases = {
      ...{ 载客运输: [0, 1], 旅客运输: [0, 1], 微机: [2], 电脑培训: [2], 电脑管理: [] },
      ...{ 'Personal Computer': [2], 民法典: [3], 逸仙: [5, 6], '孙文 故居': [5] },
    };
    for (const [text, found] of Object.entries(cases)) {
      expect(await h.titles(text), text).to.deep.equal(found.map((n) => titles[n]));
    }
    await h.run('thesaurus', 'clear', '--names');
    expect([await h.titles('逸仙'), await h.titles('微机')]).to.deep.equal([[], [titles[2]]]);
  });

  it('suggests the preferred term of each longest match, and says which were declared', async () => {
    await load(THESAURUS);
    await load(NAMES);
    const none = { broader: [], narrower: [], declared: false };
    expect(await suggest({ 照片标题: '孙文视察水上载客运输', 核心人物: '宋某、孙中山' })).to.deep.equal([
      { ...none, term: '孙中山', list: 'names', matched: '孙 文', declared: true },
      { ...none, term: '旅客运输', list: 'subjects', matched: '载客运输', broader: ['交通运输'] },
    ]);
    expect((await suggest({ 照片标题: '学习民法典' })).map(({ term }) => term)).to.deep.equal([
      '民法',
      '法典',
    ]);
    expect(await suggest({ 照片标题: '合影', 附注: '客运' })).to.deep.equal([]);
  });

  it('fills in the other side of each relation, whatever the headings and the encoding', async () => {
    const table = THESAURUS.replace(/.*/, '示例主题词表,,,,\n叙词,用(Y),Used for,S,NT');
    expect((await load(iconv.encode(table, 'gb18030'))).json.findings).to.deep.equal([]);
    expect((await show('货物运输')).broader).to.deep.equal(['交通运输']);
    expect((await show('微型计算机')).usedFor).to.have.members(['微机', '电脑', 'personal computer']);
    expect((await show('客运')).use).to.deep.equal([['旅客运输']]);
  });

  it('names every faulty row, and then keeps the list that it had', async () => {
    await load(THESAURUS);
    const { status, json } = await load(`主题词,用\n甲乙,丙丁\n丙丁,甲乙\n,戊己\n${'长'.repeat(41)},\n`);
    expect(status).to.equal(1);
    expect(json.findings.map(({ code, row }) => `${row} ${code}`)).to.have.members([
      ...['2 record.term-circle', '3 record.term-circle', '4 element.missing', '5 element.too-long'],
    ]);
    for (const table of ['', '甲,乙\n丙,丁\n', '<词表/>']) expect((await load(table)).status).to.equal(1);
    expect(await show('客运')).to.include({ term: '客运' });
  });

  it('refuses a tangle of USE relations without following each way through it', async () => {
    const level = (n) => Array.from({ length: 30 }, (_, k) => `t${n}x${k}`);
    const rows = [0, 1, 2, 3, 4, 5, 6].flatMap((n) =>
      level(n).map((term) => `${term},${level(n + 1).join('+')}`),
    );
    expect((await load(`主题词,用\n${rows.join('\n')}`)).json.loaded).to.equal(false);
  });
}
