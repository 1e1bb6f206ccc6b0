import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { CHAIN_LOCK } from '../../src/preservation/recover.js';
import { withLock } from '../../src/store/locks.js';
import { harvester, mirror } from '../publish/harvester.js';
import { cliJson } from '../support/cli.js';
import { example } from '../support/examples.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { wav } from '../support/media.js';
import { newPostgresDatabase } from '../support/postgres.js';
import { newS3Location, S3_ENV } from '../support/s3.js';
import { eventually, spawnServer } from '../support/server.js';
import { tempFolder, tool } from '../support/tools.js';
import { expectCleanAudit, metricsOf, numbers, query, rowsTransfer } from './support.js';

const PASSWORD = 'example-pass-0123';
const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

/** Another machine: a home of its own, with the first one's settings and seal. */
function secondHome(first) {
  const home = tempFolder();
  for (const name of ['gateway.json', 'certs'])
    cpSync(join(first.home, name), join(home, name), { recursive: true });
  mkdirSync(join(home, 'packages-in'));
  const json = (...args: string[]) => cliJson([...args, '--home', home], { env: first.env });
  return { home, env: first.env, token: first.token, json };
}

function twoGateways(newStore: () => string | Promise<string>, storeEnv = {}) {
  let url, home, homes, servers, tokens;

  before(async () => {
    url = (await newPostgresDatabase()).replace('@', `:${PASSWORD}@`);
    const storage = { packages: await newStore(), uploads: await newStore(), replicas: [await newStore()] };
    home = await newHome({
      env: { DATABASE_URL: url, ...storeEnv },
      settings: {
        storage,
        log: { level: 'info' },
        oai: { pageSize: 4 },
        intake: { retrySeconds: 1, workers: 1 },
        audit: { everyDays: 0 },
      },
    });
    tokens = { X034: home.token, X035: await home.addAgency('X035') };
    homes = [home, secondHome(home)];
    servers = await Promise.all(homes.map((each) => spawnServer(each)));
  });
  after(() => Promise.all((servers ?? []).map((server) => server.stop('SIGKILL'))));

  const holding = (name: string, work) => home.withGateway(({ locks }) => withLock(locks, name, work));
  const accepted = (server, id: string, token = home.token) =>
    eventually(async () => {
      const report = await (await server.request(`/api/transfers/${id}`, { token })).json();
      expect(report.status, JSON.stringify(report.findings)).not.to.equal('rejected');
      return report.status === 'accepted' && report;
    }, 'the transfer to be accepted');
  const hasSealed = (each) =>
    readdirSync(join(each.home, 'var/tmp')).some((scratch) => {
      try {
        return readdirSync(join(each.home, 'var/tmp', scratch)).includes('versions.jsonl');
      } catch {
        return false; // It has just been removed.
      }
    });
  const links = () =>
    home.withGateway(async ({ packages }) => {
      const keys = [];
      for await (const { key } of packages.list('_chain/')) keys.push(key);
      return keys;
    });

  async function expectOneSoundChain() {
    const commits = await query(url, 'select sequence from commits order by 1');
    expect(commits.map(({ sequence }) => sequence)).to.deep.equal(numbers(1, (await links()).length));
    await eventually(
      async () =>
        (await metricsOf(servers.find(({ child }) => !child.signalCode)))[
          'replica_lag_seconds{replica="1"}'
        ] === 0,
      'the replica',
    );
    await expectCleanAudit(home);
  }

  it('share the transfers that one of them received', async () => {
    const ids = await holding(CHAIN_LOCK, async () => {
      const sent = {};
      for (const [n, agency] of ['X034', 'X035'].entries()) {
        const file = await makeTransfer({ agency, records: [photo(n + 1)] });
        sent[agency] = (await servers[0].post(file, { wait: false, token: tokens[agency] })).body.id;
      }
      await eventually(() => homes.every(hasSealed), 'each gateway to have one in hand');
      return sent;
    });
    for (const [agency, id] of Object.entries(ids)) await accepted(servers[1], id, tokens[agency]);
    await expectOneSoundChain();
  });

  it('give a harvester that alternates between them exactly the open catalogue, while both commit', async () => {
    const clients = servers.map((server) => harvester(`${server.url}/oai`));
    const copy = new Map();
    let [turn, from, changing] = [0, undefined, true];
    async function harvest() {
      const ask = (args) => clients[turn++ % 2].ask({ verb: 'ListRecords', ...args });
      const pages = [await ask({ metadataPrefix: 'oai_dc', ...(from && { from }) })];
      while (pages.at(-1).token) pages.push(await ask({ resumptionToken: pages.at(-1).token }));
      expect(pages.flatMap(({ errors }) => errors).filter((code) => code !== 'noRecordsMatch')).to.eql([]);
      mirror(copy, pages);
      from = pages[0].responseDate;
    }
    const harvesting = (async () => {
      for (; changing; await sleep(100)) await harvest();
    })();

    const open = [1, 2].map((n) => photo(n)['照片标题']);
    async function change(agency: string, side: number) {
      for (const n of [10, 20, 30].map((round) => round + 5 * side)) {
        const records = [photo(n), photo(n + 1), photo(n + 2), photo(n + 3, { 开放状态: '控制' })];
        const { status } = await servers[side].post(await makeTransfer({ agency, records }), {
          token: tokens[agency],
        });
        expect(status).to.equal(200);
        const revise = (m: number, ...flags) =>
          homes[1 - side].json('revise', photo(m)['档号'], ...flags, '--reason', '示例');
        await Promise.all([revise(n, '--close'), revise(n + 1, '--set', `照片标题=改正之${n}`)]);
        open.push(`改正之${n}`, photo(n + 2)['照片标题']);
      }
    }
    const changes = Promise.all(['X034', 'X035'].map(change)).finally(() => (changing = false));
    await Promise.all([changes, harvesting]);
    await harvest();
    expect([...copy.values()]).to.have.members(open);
    expect(await links()).to.have.length(2 + 6 * 3);
    await expectOneSoundChain();
  });

  it('take a file of several parts whole', async () => {
    const sound = wav(110);
    // Parts that changed places would go unnoticed in silence.
    for (let at = 44; at + 4 <= sound.length; at += 4) sound.writeUInt32LE(at, at);
    const record = example('gd-video', 1);
    const files = { [`${record['档号']}.wav`]: sound };
    const { status } = await servers[0].post(
      await makeTransfer({ profile: 'gd-video', records: [record], files }),
    );
    expect(status).to.equal(200);
    const out = join(tempFolder(), 'record.zip');
    await homes[1].json('export', record['档号'], '--format', 'package', '--out', out);
    expect(sha256(tool('unzip', ['-p', out, '*.wav'], { encoding: 'buffer' }))).to.equal(sha256(sound));
  });

  it('recover when PostgreSQL drops every connection in the middle of an intake', async () => {
    const { id } = await holding(CHAIN_LOCK, async () => {
      const { body } = await servers[0].post(await rowsTransfer(1, 10), { wait: false });
      await eventually(() => homes.some(hasSealed), 'sealing');
      await query(
        url,
        `select pg_terminate_backend(pid) from pg_stat_activity
         where datname = current_database() and pid <> pg_backend_pid()`,
      );
      return body;
    });
    expect((await accepted(servers[1], id)).records).to.have.length(10);
    for (const [n, server] of servers.entries()) {
      expect((await server.request('/healthz')).status).to.equal(200);
      expect((await server.post(await rowsTransfer(11 + n, 1))).status).to.equal(200);
      const { stderr } = server.output;
      const lines = stderr.split('\n').slice(0, -1);
      expect(lines.map((line) => JSON.parse(line).msg)).to.include('a database connection was lost');
      for (const secret of [PASSWORD, home.token, ...Object.values(storeEnv)])
        expect(stderr).not.to.include(secret);
    }
    await expectOneSoundChain();
  });

  // Holding one of the gateway's own locks stops an intake at a known point.
  for (const [moment, lock, added, first] of [
    ['before its link is written', CHAIN_LOCK, 0, 100],
    ['after its link is written and before it is indexed', 'publication', 1, 200],
  ] as const) {
    it(`finish the transfer of one that is killed ${moment}`, async () => {
      for (const [n, { child }] of servers.entries())
        if (child.signalCode) servers[n] = await spawnServer(homes[n]);
      const before = (await links()).length;
      const { id, killed } = await holding(lock, async () => {
        const { body } = await servers[0].post(await rowsTransfer(first, 20), { wait: false });
        await eventually(() => homes.some(hasSealed), 'sealing');
        await eventually(async () => (await links()).length === before + added, 'the link');
        const killed = homes.findIndex(hasSealed);
        await servers[killed].stop('SIGKILL');
        return { id: body.id, killed };
      });
      const survivor = servers[1 - killed];
      const { records } = await accepted(survivor, id);
      expect(records).to.have.length(20);
      expect(
        await survivor.oai(`verb=GetRecord&metadataPrefix=oai_dc&identifier=${records[19].identifier}`),
      ).to.include('<metadata>');
      expect(await links()).to.have.length(before + 1);
      await expectOneSoundChain();
    });
  }
}

describe('two gateways with PostgreSQL and buckets', () => twoGateways(newS3Location, S3_ENV));
describe('two gateways with PostgreSQL and shared folders', () => twoGateways(tempFolder));
