import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { harvestSource } from '../../src/harvest/harvest.js';
import { addSource, changeSource, removeSource } from '../../src/harvest/sources.js';
import { openHoldings, STAFF } from '../publish/search/holdings.js';
import { dc, deleted, header, live, mockRepository, oaiError, page, status } from './repository.js';

describe('the harvester and its source', () => {
  let h, mock;
  beforeEach(async () => {
    [h, mock] = [await openHoldings(), await mockRepository()];
    await addSource(h.gateway, { name: 's', url: mock.url }, 'test');
  });
  afterEach(async () => {
    mock.close();
    await h.close();
  });

  function harvest(limits = {}, options = {}) {
    const settings = { ...h.gateway.settings, harvest: { ...h.gateway.settings.harvest, ...limits } };
    return harvestSource({ ...h.gateway, settings }, 's', { actor: 'test', ...options });
  }
  const asked = (name: string) => mock.asked.map(({ query }) => query[name]);

  it("asks from the source's own time at the start of the last list, at its granularity", async () => {
    mock.will(page([live('a')], 'x y+&amp;z'), page([live('b')], '', '2020-05-05T11:00:00Z'));
    expect(await harvest()).to.include({ status: 'complete', added: 2, pages: 2 });
    expect(mock.asked[1].query).to.deep.equal({ verb: 'ListRecords', resumptionToken: 'x y+&z' });
    mock.will(oaiError('noRecordsMatch', '2020-06-07T01:00:00+08:00'));
    await harvest();
    mock.granularity = 'YYYY-MM-DD';
    await harvest();
    expect(asked('from')).to.deep.equal(['2020-05-05T10:00:00Z', '2020-06-06']);
    expect(await h.titles()).to.deep.equal(['a', 'b']);
  });

  it('falls back to days where seconds are refused, and keeps its place without a responseDate', async () => {
    mock.will(page([live('a')]), oaiError('badArgument'), page([], '', 'soon'));
    for (let run = 0; run < 3; run++) await harvest();
    expect(asked('from').slice(1)).to.deep.equal([
      '2020-05-05T10:00:00Z',
      '2020-05-05',
      '2020-05-05T10:00:00Z',
    ]);
  });

  it('waits as long as Retry-After says, and leaves a long wait to a later run', async () => {
    mock.will(status(503, { 'retry-after': '1' }), page([live('a')]));
    expect((await harvest()).status).to.equal('complete');
    expect(mock.asked[1].at - mock.asked[0].at).to.be.at.least(990);
    const tomorrow = new Date(Date.now() + 86_400_000);
    mock.will(status(429, { 'retry-after': tomorrow.toUTCString() }));
    expect(Date.parse((await harvest()).retryAt)).to.be.closeTo(tomorrow.getTime(), 60_000);
    expect(mock.asked).to.have.length(1);
    mock.will(status(503, { 'retry-after': '0' }));
    expect((await harvest()).status).to.equal('failed');
  });

  it('goes on from the last page stored after a failure, and removes nothing meanwhile', async () => {
    const failures = [status(500), page([live('b')]).slice(0, -30), (res) => res.destroy()];
    for (const failure of failures) {
      mock.will(page([live('a')], 'two'), failure);
      expect(await harvest({}, { full: true })).to.include({ status: 'failed', deleted: 0 });
      mock.will(page([live('b')], '', '2021-01-01T00:00:00Z'));
      expect(await harvest()).to.include({ status: 'complete', deleted: 0 });
      await harvest();
      expect([asked('resumptionToken')[0], asked('from')[1]]).to.deep.equal(['two', '2020-05-05T10:00:00Z']);
    }
  });

  it('begins the list again when its token has expired, but not for ever', async () => {
    const expired = oaiError('badResumptionToken');
    mock.will(page([live('a')], 't'), expired, page([live('a')], 't'), page([live('b')]));
    expect(await harvest()).to.include({ status: 'complete', added: 2, unchanged: 1 });
    mock.will((res, req) => res.end(req.url.includes('resumptionToken') ? expired : page([live('c')], 't')));
    expect((await harvest()).failure.en).to.include('badResumptionToken');
    mock.will(status(404), page([live('d')]));
    expect(await harvest()).to.include({ status: 'complete', added: 1 });
  });

  it('stops a list that loops', async () => {
    let n = 0;
    const loops = [() => page([live(`r${++n}`)], `t${n % 3}`), () => page([live('same')], `t${++n}`)];
    for (const next of loops) {
      mock.will((res) => res.end(next()));
      expect((await harvest()).failure.en).to.include('loop');
      expect(mock.asked.length).to.be.below(5);
    }
  });

  it('keeps to the limits on size, after decompression, and on time', async () => {
    const bomb = gzipSync(page([live('a', ' '.repeat(5_000_000))]));
    mock.will((res) => res.writeHead(200, { 'content-encoding': 'gzip' }).end(bomb));
    expect((await harvest({ pageBytes: 100_000 })).failure.en).to.include('harvest.pageBytes');
    mock.will((res) => res.write('<OAI-PMH>'));
    expect((await harvest({ requestSeconds: 0.2 })).failure.en).to.include('harvest.requestSeconds');
    const late = await harvest({ runSeconds: 0.2 });
    expect([late.status, late.failure.en.includes('harvest.runSeconds')]).to.deep.equal(['stopped', true]);
  });

  it('refuses a DOCTYPE, and what is not OAI-PMH', async () => {
    mock.will(page([live('a', '&e;')]).replace('?>', '?><!DOCTYPE OAI-PMH [<!ENTITY e "x">]>'));
    expect((await harvest()).failure.en).to.include('DOCTYPE');
    for (const body of ['', '<!DOCTYPE html><html><br></html>', '{}', '<feed/>', '<!--'.repeat(100_000)]) {
      mock.will(body);
      expect((await harvest()).failure.en).to.include('not a whole OAI-PMH document');
    }
    expect(await h.titles()).to.deep.equal([]);
  });

  it('counts each bad record and keeps the rest, wherever in the page it stands', async () => {
    const bad = [
      live('', 'unnamed'),
      `<record>${dc('<dc:title>headless</dc:title>')}</record>`,
      '<record/>',
      `<record>${header('bare')}</record>`,
      live('open', '<b>unclosed'),
      live('amp', 'R & D'),
      live('cdata', '<![CDATA[unclosed'),
      live('doctype', '<!DOCTYPE html>'),
      live('x'.repeat(2001)),
      live('huge', '长'.repeat(1_000_001)),
      live('cut').replace('</metadata></record>', ''),
    ];
    for (const [n, record] of bad.entries()) {
      mock.will(page([record, live(`a${n}`), record], 'two'), page([live(`b${n}`)]));
      const result = await harvest();
      expect(result, record.slice(0, 200)).to.include({ status: 'complete', added: 2, skipped: 2 });
      expect(result.problems).to.have.length(2);
    }
  });

  it('honours a deletion in a record that is ill-formed', async () => {
    mock.will(page([live('a')]), page([deleted('a').replace('</record>', '<metadata><x></record>')]));
    await harvest();
    expect(await harvest()).to.include({ deleted: 1, skipped: 0 });
  });

  it('repairs illegal characters and bytes, and counts the records', async () => {
    const titles = ['甲\x01', '乙&#0;', '丙&#xD800;', '丁\ufffe', '戊@'];
    const body = Buffer.from(
      page([...titles.map((title, n) => live(`r${n}`, title)), live('z', '好&#x20BB7;')]),
    );
    body[body.indexOf('@')] = 0xff;
    mock.will(body);
    expect(await harvest()).to.include({ added: 6, repaired: 5 });
    expect(await h.titles()).to.deep.equal([...[...'甲乙丙丁戊'].map((title) => `${title}\ufffd`), '好𠮷']);
  });

  it('reads prefixes, GBK, comments, CDATA and markup inside a value', async () => {
    const records = [
      live('a', `<![CDATA[甲 & <record><header>]]>`),
      `<!-- ${live('commented')} -->`,
      live('b', '乙<i>丙</i> <__proto__>丁</__proto__>'),
    ];
    const prefixed = page(records).replace(
      /<(\/?)(OAI-PMH|ListRecords|record(?!><header>\])|metadata)/g,
      '<$1o:$2',
    );
    mock.will(iconv.encode(prefixed.replace('UTF-8', 'GBK'), 'gbk'));
    expect(await harvest()).to.include({ added: 2, skipped: 0, repaired: 0 });
    expect(await h.titles()).to.deep.equal(['甲 & <record><header>', '乙丙 丁']);
  });

  it('sends the token to its own origin only, and ends a circle of redirects', async () => {
    const other = await mockRepository();
    try {
      await changeSource(h.gateway, 's', { token: 'secret' }, 'test');
      mock.will(status(302, { location: '/moved' }), status(307, { location: other.url }), page([live('a')]));
      other.will(status(302, { location: mock.url }));
      expect((await harvest()).added).to.equal(1);
      const sent = [...mock.asked, ...other.asked].map(({ authorization }) => authorization);
      expect(sent).to.deep.equal(['Bearer secret', 'Bearer secret', undefined, undefined]);
      mock.will(status(302, { location: mock.url }));
      expect((await harvest()).failure.en).to.include('redirect');
      await changeSource(h.gateway, 's', { url: other.url }, 'test');
      other.will(page([]));
      await harvest();
      expect(other.asked[0].authorization).to.equal(undefined);
    } finally {
      other.close();
    }
  });

  it('stores nothing for a source that is changed or removed during the run', async () => {
    await changeSource(h.gateway, 's', { token: 'secret' }, 'test');
    const changes = [
      () => changeSource(h.gateway, 's', { token: null }, 'test'),
      () => removeSource(h.gateway, 's', 'test'),
    ];
    for (const change of changes) {
      mock.will((res) => change().then(() => res.end(page([live('a')]))));
      expect((await harvest()).status).to.equal('failed');
      expect(await h.titles({}, STAFF)).to.deep.equal([]);
    }
  });

  it('runs one harvest of a source at a time', async () => {
    let second;
    mock.will(async (res) => {
      second = await harvest().catch((error) => error);
      res.end(page([]));
    });
    await harvest();
    expect(second.kind).to.equal('conflict');
  });
});
