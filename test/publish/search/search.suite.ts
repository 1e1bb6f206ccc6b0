import { expect } from 'chai';
import fc from 'fast-check';
import { clearSearchIndex, indexForSearch } from '../../../src/publish/search/index-versions.js';
import { COUNT_LIMIT, matchingCodes, search } from '../../../src/publish/search/search.js';
import { stampedTransaction } from '../../../src/store/clock.js';
import { EXAMPLE_PROFILES } from '../../support/examples.js';
import { openHoldings, PUBLIC, STAFF, type Backend } from './holdings.js';

export function searchSuite(backend: Backend) {
  let h;
  beforeEach(async () => (h = await openHoldings(backend)));
  afterEach(() => h.close());
  const putTitles = (titles: string[]) => h.put(titles.map((照片标题, n) => h.record(n + 1, { 照片标题 })));

  it('finds Chinese of any length, Latin words, and either width', async () => {
    const titles = [
      '全市防汛工作会议',
      '议会代表团访问𠮷田',
      'Ｇ２０峰会 Café Opening',
      '关于《档案法》的讲座',
    ];
    await putTitles(titles);
    const cases = {
      ...{ 汛: [0], 会议: [0], 议会: [1], 会: [0, 1, 2], 防汛工作会议: [0], 𠮷: [1], 防工: [] },
      ...{
        g20: [2],
        G20峰会: [2],
        ＣＡＦＥ: [2],
        open: [],
        '会议　全市': [0],
        '会议 访问': [],
        关于档案法: [3],
      },
    };
    for (const [text, found] of Object.entries(cases)) {
      expect(await h.titles(text), text).to.deep.equal(found.map((n) => titles[n]));
    }
  });

  it('finds exactly the titles that contain a string', async () => {
    const word = (maxLength) => fc.string({ unit: fc.constantFrom(...'甲乙丙丁'), minLength: 1, maxLength });
    const titles = fc.sample(word(9), { seed: 1, numRuns: 60 });
    await putTitles(titles);
    const property = fc.asyncProperty(word(5), async (text) => {
      expect(await h.titles(text)).to.deep.equal(titles.filter((title) => title.includes(text)));
    });
    await fc.assert(property, { seed: 2, numRuns: 60 });
  });

  it('finds no phrase across two values', async () => {
    await h.put([h.record(1, { 照片标题: '江畔', 核心人物: '张三', 主要人物: '李四', 摄影者: '王五' })]);
    expect(await h.titles('张三 李四')).to.have.length(1);
    for (const text of ['三李', '畔王', '三\ufdd0李']) expect(await h.titles(text), text).to.deep.equal([]);
  });

  it('finds a 档号 whole or by its start, however it is spelt, and ranks it and titles first', async () => {
    const code = 'X034-ZP-2024-001-0003';
    await h.put([
      h.record(1, { 照片标题: '提到', 附注: `参见 ${code} 的龙舟` }),
      h.record(2, { 照片标题: `龙舟 ${code}` }),
      h.record(3, { 照片标题: '本件' }),
    ]);
    for (const text of [code, 'ｘ０３４－ｚｐ－２０２４－００１－０００３']) {
      expect(await h.titles(text)).to.deep.equal(['本件', `龙舟 ${code}`, '提到']);
    }
    expect(await h.titles('X034·ZP·2024')).to.have.length(3);
    expect(await h.titles({ text: '龙舟', offset: 1, limit: 1 })).to.deep.equal(['提到']);
  });

  it("never reads a visitor's text as syntax", async () => {
    await putTitles(['会议 NOT 记录', '会议']);
    expect(await h.titles('会议 NOT 记录')).to.deep.equal(['会议 NOT 记录']);
    expect(await h.titles('"会议*')).to.have.length(2);
    for (const text of [
      '*',
      '%',
      "'",
      '会议 OR 无此',
      'title:会议',
      '§audience§7075626c6963',
      '\0',
      '\ud800',
    ]) {
      expect(await h.titles(text), text).to.deep.equal([]);
    }
    const unit = fc.oneof(
      fc.constantFrom(...'"\'\\*^:()&|!{}-+ 会ａ℀'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    );
    const property = fc.asyncProperty(fc.string({ unit }), async (text) => {
      expect((await search(h.gateway, { text, fonds: `?${text}` }, PUBLIC)).total).to.equal(0);
    });
    await fc.assert(property, { seed: 3, numRuns: 100 });
  });

  it('filters and counts alike with and without words', async () => {
    await h.put([h.record(1), h.record(2, { 保管期限: '30年' }), h.record(1, {}, 'gd-video')]);
    for (const text of ['', '林业局']) {
      const { total, exact, facets } = await search(
        h.gateway,
        { text, retention: '３０ 年', fonds: 'x034' },
        PUBLIC,
      );
      expect({ total, exact }).to.deep.equal({ total: 2, exact: true });
      expect(facets).to.deep.equal({
        fonds: [{ value: 'X034', count: 2 }],
        category: ['LX', 'ZP'].map((value) => ({ value, count: 1 })),
        year: [{ value: '2024', count: 2 }],
        retention: [{ value: '30年', count: 2 }],
        source: [{ value: 'local', count: 2 }],
      });
      expect(await h.titles({ text, category: 'LX' })).to.deep.equal(['森林防火演练之1']);
      expect(await h.titles({ text, year: '1999' })).to.deep.equal([]);
    }
  });

  it('answers the public just as if closed and withdrawn records did not exist', async () => {
    await h.put([h.record(1)]);
    const queries = [
      {},
      { text: '植树' },
      { text: h.record(2).code },
      { retention: '10年' },
      { access: 'closed' },
    ];
    const ask = () => Promise.all(queries.map((query) => search(h.gateway, query, PUBLIC)));
    const before = await ask();
    await h.put([h.record(2), h.record(3)]);
    await h.put([h.record(2, { 开放状态: '控制', 保管期限: '10年' }), h.record(4, { 密级: '内部' })]);
    await h.put([h.record(3)], true);
    expect(await ask()).to.deep.equal(before);

    const numbers = async (query, audience) => (await h.titles(query, audience)).map((title) => title.at(-1));
    for (const text of ['', '植树']) {
      expect(await numbers({ text }, STAFF)).to.have.members(['1', '2', '3', '4']);
      expect(await numbers({ text, access: 'closed' }, STAFF)).to.deep.equal(['4']);
      expect(await numbers({ text }, { kind: 'partner', fonds: ['x034'] })).to.deep.equal(['1', '2']);
      expect(await numbers({ text }, { kind: 'partner', fonds: ['X035'] })).to.deep.equal(['1']);
    }
  });

  it('finds no unpublished element of any profile', async () => {
    const records = EXAMPLE_PROFILES.map((id, n) => {
      const record = h.record(n + 1, { 自定义项: 'heldback' }, id);
      const values = h.gateway.profiles.get(id).elements.map(({ id: element, name, publishable }) => {
        return {
          element,
          name,
          value: publishable ? 'shown' : 'heldback',
          origin: 'declared',
          written: 'heldback',
        };
      });
      return { ...record, values, groups: [{ name: '组件', values }], files: [{ path: 'heldback.jpg' }] };
    });
    await h.put(records);
    expect(await h.titles('shown')).to.have.length(records.length);
    expect(await h.titles('heldback', STAFF)).to.deep.equal([]);
  });

  it('forgets the words of an earlier version, and everything when cleared', async () => {
    await putTitles(['旧题']);
    await putTitles(['新题']);
    expect([await h.titles('旧题'), await h.titles('新题')]).to.deep.equal([[], ['新题']]);
    await stampedTransaction(h.gateway, clearSearchIndex);
    expect((await search(h.gateway, {}, STAFF)).total).to.equal(0);
    await putTitles(['再建']);
    expect([await h.titles('新题'), await h.titles()]).to.deep.equal([[], ['再建']]);
  });

  it('says when it has stopped counting, and still pages and exports every match', async () => {
    const size = COUNT_LIMIT + 5;
    const model = { ...h.record(1), values: [] };
    const versions = Array.from({ length: size }, (_, n) => ({ record: { ...model, code: `多-${n}` } }));
    await stampedTransaction(h.gateway, (trx) => indexForSearch(trx, h.gateway, versions));
    const last = await search(h.gateway, { text: '多', offset: size - 1 }, PUBLIC);
    expect(last).to.include({ total: COUNT_LIMIT, exact: false });
    expect(last.hits.map(({ code }) => code)).to.deep.equal([`多-${size - 1}`]);
    expect(await search(h.gateway, {}, PUBLIC)).to.include({ total: size, exact: true });
    const codes = [];
    for await (const code of matchingCodes(h.gateway, { text: '多' }, PUBLIC)) codes.push(code);
    expect(codes).to.deep.equal(versions.map(({ record }) => record.code));
  });

  it('is a command, which is public unless told --staff', async () => {
    await h.put([h.record(1), h.record(2, { 开放状态: '控制' })]);
    expect((await h.run('search', '植树', '--json')).json.total).to.equal(1);
    const staff = await h.run('search', '植树', '--staff', '--access', 'controlled');
    expect(staff.stdout)
      .to.include('X034-ZP-2024-001-0002')
      .and.include('[controlled]')
      .and.include('ZP (1)');
    expect((await h.run('search', '--access', 'closed')).status).to.equal(2);
    expect((await h.run('search', '长'.repeat(301))).stderr).to.include('too long');
  });
}
