import { expect } from 'chai';
import { addSource } from '../../src/harvest/sources.js';
import { newHome, photo } from '../support/home.js';
import { eventually, serve } from '../support/server.js';

describe('a gateway that harvests another', () => {
  it('mirrors it through additions, corrections, closures, withdrawals and reopenings', async () => {
    const origin = await newHome({ settings: { oai: { pageSize: 2 } } });
    const mirror = await newHome({ code: '444002' });
    const server = await serve(origin);
    const titles = async (home, ...flags) =>
      (await home.json('search', ...flags)).hits.map(({ title }) => title);
    const revise = (n, ...flags) => origin.json('revise', photo(n)['档号'], ...flags, '--reason', '示例');
    const steps = [
      [3, () => origin.ingest({ records: [photo(1), photo(2), photo(3), photo(4, { 开放状态: '控制' })] })],
      [4, () => origin.ingest({ records: [photo(5)] })],
      [4, () => revise(1, '--set', '照片标题=改正后的题名')],
      [3, () => revise(2, '--set', '开放状态=控制')],
      [2, () => revise(3, '--withdraw')],
      [3, () => revise(2, '--set', '开放状态=开放')],
    ];
    try {
      for (const [count, step] of steps) {
        await step();
        await mirror.json('harvest', `${server.url}/oai`);
        const open = await titles(origin);
        expect(open).to.have.length(count);
        expect(await titles(mirror, '--staff')).to.have.members(open);
      }
    } finally {
      await server.stop();
    }
  });

  it('harvests a source on its schedule while it serves', async () => {
    const [origin, mirror] = [await newHome(), await newHome({ code: '444002' })];
    await origin.ingest();
    const servers = [await serve(origin)];
    try {
      const source = { name: 'origin', url: `${servers[0].url}/oai`, everyHours: 24 };
      await mirror.withGateway((gateway) => addSource(gateway, source, 'test'));
      servers.push(await serve(mirror));
      const [hit] = await eventually(async () => {
        const { hits } = await mirror.json('search');
        return hits.length > 0 && hits;
      }, 'the harvest');
      expect(hit).to.include({ source: 'origin', title: photo().照片标题 });
    } finally {
      for (const server of servers) await server.stop();
    }
  });
});
