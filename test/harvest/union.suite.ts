import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { findHarvested } from '../../src/harvest/find.js';
import { reindexHarvested } from '../../src/harvest/holdings.js';
import { harvestDueSources } from '../../src/harvest/schedule.js';
import { addSource, listSources } from '../../src/harvest/sources.js';
import { addPartner } from '../../src/publish/partners.js';
import { removeAllEntries } from '../../src/publish/search/entries.js';
import { clearSearchIndex } from '../../src/publish/search/index-versions.js';
import { search } from '../../src/publish/search/search.js';
import { stampedTransaction } from '../../src/store/clock.js';
import { openHoldings, PUBLIC, STAFF, type Backend } from '../publish/search/holdings.js';
import { deleted, listed, live, mockRepository, page, status } from './repository.js';

export function unionSuite(backend: Backend) {
  let h, other, mock, base;
  beforeEach(async () => {
    [h, other, mock] = [await openHoldings(backend), await openHoldings(), await mockRepository()];
    base = await h.serve();
  });
  afterEach(async () => {
    mock.close();
    await Promise.all([h.close(), other.close()]);
  });
  const harvest = async (...args) => (await h.run('harvest', ...args, '--json')).json;
  const offered = async (at = base) => (await listed(at)).map(([, title]) => title);

  it('makes harvested records searchable beside local ones, through updates and deletions', async () => {
    await h.put([h.record(1, { 照片标题: '本馆龙舟' })]);
    mock.will(page([live('oai:m:1', '邻馆龙舟'), live('oai:m:2', '邻馆灯会'), live('oai:m:3')]));
    expect(await harvest(`${mock.url}?verb=Identify`, '--name', '示例邻馆')).to.include({ added: 3 });
    const { hits, facets } = await search(h.gateway, { text: '龙舟' }, PUBLIC);
    expect(hits.map(({ source }) => source)).to.deep.equal(['local', '示例邻馆']);
    expect(facets.source).to.have.length(2);
    const found = await findHarvested(h.gateway, hits[1].source, hits[1].code, PUBLIC);
    expect(found).to.deep.include({ sourceUrl: mock.url, dc: { title: ['邻馆龙舟'] } });
    expect(await (await fetch(`${base}/sru?query=灯会`)).text())
      .to.include('邻馆灯会')
      .and.include('>示例邻馆<');
    expect(await offered()).to.deep.equal(['本馆龙舟']);

    mock.will(page([deleted('oai:m:1'), live('oai:m:2', '邻馆庙会'), deleted('never-held')]));
    expect(await harvest(mock.url)).to.include({ source: '示例邻馆', updated: 1, deleted: 1 });
    mock.will(page([live('oai:m:2', '邻馆庙会')]));
    expect(await harvest('示例邻馆', '--full')).to.include({ unchanged: 1, deleted: 1 });
    await stampedTransaction(h.gateway, clearSearchIndex);
    expect(await h.titles()).to.deep.equal(['邻馆庙会']);
    await stampedTransaction(h.gateway, (trx) => removeAllEntries(trx, '示例邻馆'));
    await stampedTransaction(h.gateway, reindexHarvested);
    expect(await h.titles('庙会')).to.deep.equal(['邻馆庙会']);
  });

  it("keeps what a partner's token brought for staff, and never shows the token", async () => {
    await other.put([other.record(1, { 开放状态: '控制', 照片标题: '受控' })]);
    const token = await addPartner(other.gateway.db, { name: '示例', fonds: ['X034'] }, 'test');
    const url = `${await other.serve()}/oai`;
    const runs = [
      await h.run('harvest', url, '--name', 'p', '--token', token, '--republish'),
      await h.run('harvest', url, '--name', 'p', '--token', token),
      await h.run('source', 'change', 'p', '--republish'),
      await h.run('source', 'change', 'p', '--token', `${token}\n`),
      await h.run('source', 'list', '--json'),
      await h.run('log', '--json'),
    ];
    expect(runs.map((run) => run.status)).to.deep.equal([2, 0, 2, 2, 0, 0]);
    for (const { stdout, stderr } of runs) expect(stdout + stderr).not.to.include(token);
    expect(runs[5].json.map(({ action }) => action)).to.include.members(['source.added', 'harvest.complete']);

    const [hit] = (await search(h.gateway, { text: '受控' }, STAFF)).hits;
    expect(hit).to.include({
      source: 'p',
      fonds: 'X034',
      category: 'ZP',
      year: '2024',
      access: 'controlled',
    });
    expect(await findHarvested(h.gateway, 'p', hit.code, STAFF)).to.include({ staffOnly: true });
    for (const audience of [PUBLIC, { kind: 'partner', fonds: ['X034'] }]) {
      expect((await search(h.gateway, {}, audience)).total).to.equal(0);
      expect(await findHarvested(h.gateway, 'p', hit.code, audience)).to.equal(undefined);
    }
    expect((await h.run('source', 'change', 'p', '--no-token', '--republish')).status).to.equal(0);
    expect([await h.titles({}, STAFF), await offered()]).to.deep.equal([[], []]);
  });

  it('republishes only when set to, and leaves deleted headers when that ends', async () => {
    mock.will(page([live('oai:m:1', '甲')]));
    await harvest(mock.url, '--name', 'm');
    const steps = [
      [['change', 'm', '--republish'], ['甲']],
      [['change', 'm', '--no-republish'], ['deleted']],
      [['change', 'm', '--republish'], ['甲']],
      [['remove', 'm'], ['deleted']],
    ];
    for (const [args, expected] of steps) {
      await h.run('source', ...args);
      expect(await offered(), args.join(' ')).to.deep.equal(expected);
    }
    expect(await h.titles()).to.deep.equal([]);
    expect((await h.run('source', 'remove', 'm')).status).to.equal(1);
  });

  it("lets no source overwrite or delete a local record or another source's", async () => {
    await h.put([h.record(1, { 照片标题: '本馆' })]);
    mock.will(page([live('oai:m:1', '甲馆')]));
    await harvest(mock.url, '--name', 'a', '--republish');
    const before = await listed(base);
    const identifiers = [...before.map(([identifier]) => identifier), 'oai:m:1', h.record(1).code];
    mock.will(page(identifiers.map((id) => live(id, '冒名'))), page(identifiers.map(deleted)));
    expect(await harvest(mock.url, '--name', 'b', '--republish')).to.include({ added: 2, echoes: 2 });
    expect(await listed(base)).to.include.deep.members(before);
    await harvest('b');
    expect(await listed(base)).to.include.deep.members(before);
    expect(await h.titles()).to.deep.equal(['本馆', '甲馆']);
  });

  it('treats the identifier of a closed record like that of none', async () => {
    await h.put([h.record(1, { 开放状态: '控制' })]);
    const guesses = [1, 2].map((n) => `oai:${h.gateway.settings.oai.repositoryId}:${h.record(n).code}`);
    mock.will(page(guesses.map((id) => live(id, '猜测'))));
    await harvest(mock.url);
    expect(await h.titles()).to.deep.equal(['猜测', '猜测']);
  });

  it('settles when two gateways harvest and republish each other', async () => {
    await h.put([h.record(1, { 照片标题: '甲馆' })]);
    await other.put([other.record(1, { 照片标题: '乙馆' })]);
    const otherBase = await other.serve();
    async function round() {
      const there = (await other.run('harvest', `${base}/oai`, '--republish', '--json')).json;
      const here = await harvest(`${otherBase}/oai`, '--republish');
      return [there, here].map(({ added, updated, deleted }) => added + updated + deleted);
    }
    expect([await round(), await round(), await round()].flat()).to.deep.equal([1, 1, 0, 0, 0, 0]);
    expect([await offered(), await offered(otherBase)].flat()).to.deep.equal([
      '甲馆',
      '乙馆',
      '乙馆',
      '甲馆',
    ]);
    await h.put([h.record(1, { 开放状态: '控制' })]);
    expect([await round(), await round()].flat()).to.deep.equal([1, 0, 0, 0]);
    expect([await h.titles(), await other.titles()]).to.deep.equal([['乙馆'], ['乙馆']]);
    expect(await offered(otherBase)).to.deep.equal(['乙馆', 'deleted']);
  });

  it('harvests on schedule the sources that are due, though one of them fails', async () => {
    mock.will((res, req) => (req.url.includes('broken') ? status(404)(res) : res.end(page([live('a')]))));
    const sources = { broken: 24, daily: 24, manual: null, often: 0.0001 };
    for (const [name, everyHours] of Object.entries(sources)) {
      await addSource(h.gateway, { name, url: mock.url, set: name, everyHours }, 'test');
    }
    await harvestDueSources(h.gateway, AbortSignal.abort());
    expect(mock.asked).to.deep.equal([]);
    await harvestDueSources(h.gateway, new AbortController().signal);
    const states = (await listSources(h.gateway.db)).map(({ last, records }) => `${last?.status} ${records}`);
    expect(states).to.deep.equal(['failed 0', 'complete 1', 'undefined 0', 'complete 1']);
    await sleep(400);
    await harvestDueSources(h.gateway, new AbortController().signal);
    expect(mock.asked.map(({ query }) => query.set)).to.deep.equal(['broken', 'daily', 'often', 'often']);
  });

  it('refuses unsound settings, and exits with 2 when a harvest fails', async () => {
    const calls = [
      ['ftp://127.0.0.1/oai'],
      [mock.url.replace('//', '//user:password@')],
      ...['LOCAL', 'a/b', ''].map((name) => [mock.url, '--name', name]),
      ...['0', 'often'].map((hours) => [mock.url, '--every', hours]),
    ];
    for (const args of calls) expect((await harvest(...args)).error.kind, args.join(' ')).to.equal('usage');
    expect(await listSources(h.gateway.db)).to.deep.equal([]);
    mock.will(page([live('a')], 'two'), status(404));
    const failed = await h.run('harvest', mock.url, '--name', 'm');
    expect([failed.status, failed.stdout.includes('HTTP 404')]).to.deep.equal([2, true]);
    expect((await harvest(`${mock.url}2`, '--name', 'm')).error.kind).to.equal('conflict');
  });
}
