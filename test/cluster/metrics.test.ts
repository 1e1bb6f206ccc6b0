import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sql } from 'kysely';
import { newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { metricsOf } from './support.js';

describe('metrics', () => {
  let home, server;
  async function start(settings = {}) {
    home = await newHome({ settings: { audit: { everyDays: 0 }, ...settings } });
    server = await serve(home);
  }
  afterEach(() => server.stop());

  it("give the last audit's time and result", async () => {
    await start();
    const { records } = await home.ingest();
    expect(await metricsOf(server))
      .to.include({ last_audit_timestamp_seconds: 0 })
      .and.not.have.property('last_audit_clean');
    const { finished } = await home.json('audit');
    expect(await metricsOf(server)).to.include({
      last_audit_timestamp_seconds: Date.parse(finished) / 1000,
      last_audit_clean: 1,
    });
    rmSync(join(home.home, records[0].package));
    await home.run('audit');
    expect(await metricsOf(server)).to.include({ last_audit_clean: 0 });
  });

  it("give each replica's lag, and not its path", async () => {
    const disks = tempFolder();
    const replicas = ['first', 'second'].map((name) => join(disks, name));
    for (const folder of replicas) mkdirSync(folder);
    await start({ storage: { replicas } });
    await home.ingest();
    renameSync(replicas[1], `${replicas[1]}.away`);
    writeFileSync(replicas[1], '');
    await home.ingest({ records: [photo(2)] });
    const metrics = await metricsOf(server);
    expect(metrics).to.include({
      'replica_lag_seconds{replica="1"}': 0,
      'replica_failing{replica="1"}': 0,
      'replica_failing{replica="2"}': 1,
    });
    expect(metrics['replica_lag_seconds{replica="2"}']).to.be.above(0);
    expect(JSON.stringify(metrics)).not.to.include(disks);
  });

  it('show nothing of how many records there are, or how often they change', async () => {
    await start();
    const steady = async () =>
      Object.entries(await metricsOf(server)).filter(([name]) => !/^(http_|store_free)/.test(name));
    const before = await steady();
    await home.ingest({ records: [photo(1), photo(2), photo(3, { 开放状态: '控制' })] });
    await home.json('revise', photo(1)['档号'], '--close', '--reason', '示例');
    const changed = (await steady()).filter(([, value], index) => value !== before[index]?.[1]);
    expect(changed).to.deep.equal([['transfers{status="accepted"}', 1]]);
  });

  it('are still served when the database fails, without what cannot be read', async () => {
    await start();
    expect(await metricsOf(server)).to.include({ database_up: 1, oldest_waiting_seconds: 0 });
    for (const table of ['state', 'transfers'])
      await sql`drop table ${sql.id(table)}`.execute(server.gateway.db);
    expect(await metricsOf(server))
      .to.include({ database_up: 0 })
      .and.not.have.property('oldest_waiting_seconds');
    expect((await server.request('/healthz')).status).to.equal(503);
  });
});
