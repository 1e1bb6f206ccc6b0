import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { SILENT } from '../../src/common/logger.js';
import { withGateway } from '../../src/home/gateway.js';
import { copyTables } from '../../src/home/move/copy-tables.js';
import { openPostgres } from '../../src/store/database/postgres.js';
import { harvester } from '../publish/harvester.js';
import { example } from '../support/examples.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { newPostgresDatabase } from '../support/postgres.js';
import { eventually, serve, spawnServer } from '../support/server.js';
import { expectCleanAudit, query } from './support.js';

const PASSWORD = 'example-pass-0123';
const withPassword = (url: string, password = PASSWORD) => url.replace('@', `:${password}@`);
const code = (n: number) => photo(n)['档号'];
const settingsOf = (home) => JSON.parse(readFileSync(join(home.home, 'gateway.json'), 'utf8'));

function inSqlite(home, statements: string) {
  new Sqlite(join(home.home, 'var/gateway.db')).exec(statements).close();
}

async function serving(home, use) {
  const server = await serve(home);
  try {
    return await use(server);
  } finally {
    await server.stop();
  }
}

async function refusal(home, url: string) {
  const { status, stdout, stderr } = await home.run('database', 'move', '--to', url, '--json');
  expect(status, stdout).to.equal(2);
  expect(stdout + stderr).not.to.include(PASSWORD);
  return JSON.parse(stdout).error.message;
}

/** A home with open, closed, revised, withdrawn and harvested records, indexed in a mixed order. */
async function busyHome() {
  const home = await newHome({
    settings: {
      oai: { pageSize: 3 },
      server: { baseUrl: 'https://archive.example' },
      audit: { everyDays: 0 },
    },
  });
  const origin = await newHome({ code: '444002' });
  await origin.ingest({ records: [example('dat46', 1), example('dat46', 2)], profile: 'dat46' });
  await home.ingest({ records: [photo(3), photo(1), photo(2), photo(4, { 开放状态: '控制' }), photo(5)] });
  const lent = await origin.json('partner', 'add', 'mirror', '--fonds', 'X034');
  await serving(origin, async ({ url }) => {
    await home.json('harvest', `${url}/oai`, '--name', 'open', '--republish');
    await home.json('harvest', `${url}/oai`, '--name', 'lent', '--token', lent.token);
  });
  await home.json('revise', code(1), '--set', '照片标题=改正后的植树题名', '--reason', '示例');
  await home.json('revise', code(2), '--close', '--reason', '示例');
  await home.json('revise', code(5), '--withdraw', '--reason', '示例');
  expect((await home.offer({ archive: '999999' })).status).to.equal('rejected');
  return { ...home, partner: (await home.json('partner', 'add', 'city', '--fonds', 'X034')).token };
}

async function answers(home) {
  const commands = [
    ...[[], ['植树'], ['改正'], ['通知', '--source', 'open']].flatMap((words) => [
      ['search', ...words],
      ['search', ...words, '--staff'],
    ]),
    ...[1, 2, 4, 5].map((n) => ['show', code(n)]),
    ...['agency', 'partner', 'source', 'transfer'].map((noun) => [noun, 'list']),
  ];
  const printed = {};
  for (const command of commands) printed[command.join(' ')] = await home.json(...command);
  return serving(home, async (server) => {
    const { ask, pages } = harvester(`${server.url}/oai`);
    const oai = [
      ...[await ask('verb=Identify'), await ask('verb=ListSets')],
      ...(await pages()),
      ...(await pages({ metadataPrefix: 'marc21', set: 'fonds:X034' })),
      ...(await pages({}, { bearer: home.partner })),
    ].map(({ xml }) => xml.replace(/<responseDate>[^<]+/, ''));
    const receipts = [];
    for (const { id } of printed['transfer list'])
      receipts.push(await (await server.request(`/api/transfers/${id}/receipt`)).text());
    return { printed, oai, receipts };
  });
}

describe('database move', () => {
  it('changes no answer, down to the resumption tokens, and intake goes on', async () => {
    const home = await busyHome();
    const url = await newPostgresDatabase();
    const before = await answers(home);
    expect(before.printed['search 植树'].total).to.equal(4);
    expect(before.printed['search 植树 --staff'].total).to.equal(9);
    expect(before.oai.join()).to.match(/<resumptionToken[^>]*>[^<]/);
    const log = await home.json('log');

    const moved = await home.run('database', 'move', '--to', withPassword(url));
    expect(moved.status, moved.stderr).to.equal(0);
    const [entry, ...earlier] = await home.json('log');
    expect(entry).to.include({ id: log[0].id + 1, action: 'database.moved' });
    expect(earlier).to.deep.equal(log);
    expect(moved.stdout + moved.stderr + JSON.stringify(entry)).not.to.include(PASSWORD);
    expect(statSync(join(home.home, 'gateway.json')).mode & 0o077).to.equal(0);
    expect(await answers(home)).to.deep.equal(before);

    await home.ingest({ records: [photo(6)] });
    await home.json('revise', code(3), '--close', '--reason', '示例');
    expect(await query(url, 'select 1 from commits')).to.have.length(6);
    await expectCleanAudit(home);

    // The old index still has record 3 open.
    home.configure({ database: { url: undefined } });
    const stale = await home.run('search');
    expect([stale.status, stale.stdout]).to.deep.equal([2, '']);
    expect(stale.stderr).to.match(/postgresql/i);
    expect((await serve(home).catch((error) => error)).message).to.match(/postgresql/i);
    expect(await refusal(home, await newPostgresDatabase())).to.include('out of date');
    expect(await home.json('database', 'move', '--to', url)).to.include({ rows: 0 });
    expect((await home.json('show', code(3))).version).to.equal(2);
  });

  it('copies tables that it has never heard of, with their types, references and numbering', async () => {
    const [home, url] = [await newHome(), await newPostgresDatabase()];
    await withGateway(home.home, async () => undefined, { env: { DATABASE_URL: url } });
    const tables = (key: string, bytes: string) => `
      create table shelves (id ${key} primary key, "order" bigint, weight double precision, label ${bytes});
      create table boxes (shelf bigint references shelves (id), note text)`;
    await query(url, tables('bigserial', 'bytea'));
    inSqlite(
      home,
      `${tables('integer', 'blob')};
       insert into shelves values (7, 9007199254740993, 0.1, x'00ff');
       with recursive n (i) as (select 1 union all select i + 1 from n where i < 40000)
       insert into boxes select 7, '盒' || i from n`,
    );
    const source = new Sqlite(join(home.home, 'var/gateway.db'), { readonly: true });
    const target = openPostgres(url, SILENT);
    await target.transaction().execute((trx) => copyTables(source, trx, () => undefined));
    await target.destroy();
    source.close();
    expect(await query(url, 'select * from shelves')).to.deep.equal([
      { id: '7', order: '9007199254740993', weight: 0.1, label: Buffer.from([0, 255]) },
    ]);
    expect(await query(url, 'select count(distinct note) from boxes')).to.deep.equal([{ count: '40000' }]);
    expect(await query(url, 'insert into shelves default values returning id')).to.deep.equal([{ id: '8' }]);
  });

  it('keeps the queue', async () => {
    const home = await newHome({ settings: { intake: { review: true } } });
    const { body } = await serving(home, async (server) => server.post(await makeTransfer()));
    await home.json('transfer', 'accept', body.id);
    await home.json('database', 'move', '--to', await newPostgresDatabase());
    await serving(home, (server) =>
      eventually(async () => {
        const report = await (await server.request(`/api/transfers/${body.id}`)).json();
        return report.status === 'accepted';
      }),
    );
  });

  it('refuses while another process has the home open', async () => {
    const [home, url] = [await newHome(), await newPostgresDatabase()];
    const server = await spawnServer(home);
    try {
      expect(await refusal(home, url)).to.include('Another process has this home open');
    } finally {
      await server.stop('SIGKILL');
    }
    await home.json('database', 'move', '--to', url);
    expect(await query(url, 'select code from agencies')).to.deep.equal([{ code: 'X034' }]);
  });

  it('refuses a target that is wrong, absent, in use or not empty, and prints no password', async () => {
    const home = await newHome();
    const [foreign, taken, used] = [
      await newPostgresDatabase(),
      await newPostgresDatabase(),
      await newPostgresDatabase(),
    ];
    await query(foreign, 'create table invoices (id integer)');
    await query(foreign, `create database latin encoding 'LATIN1' locale 'C' template template0`);
    await newHome({ env: { DATABASE_URL: taken } });
    const cases = [
      [withPassword(foreign), 'not empty'],
      [withPassword(taken), 'not empty'],
      [withPassword(foreign.replace(/\w+$/, 'latin')), 'UTF8'],
      [withPassword(`${foreign}_absent`), 'does not exist'],
      [withPassword(foreign).replace('postgres', 'mysql'), 'postgres://'],
      ...['/', '?', '#'].map((mark) => [withPassword(foreign, `1${mark}${PASSWORD}`), 'percent-encoded']),
    ];
    for (const [url, words] of cases) expect(await refusal(home, url), url).to.include(words);
    await withGateway(
      home.home,
      async () => expect(await refusal(home, used)).to.include('using the target'),
      {
        env: { DATABASE_URL: used },
      },
    );
    expect(await query(foreign, `select 1 from pg_tables where schemaname = 'public'`)).to.have.length(1);
    expect(settingsOf(home).database).to.equal(undefined);
    await home.ingest();
  });

  it('is all or nothing, and can be run again after failing in the copy or at the commit', async () => {
    const [home, url] = [await newHome(), await newPostgresDatabase()];
    await home.ingest();
    inSqlite(home, `create table unknown (id integer); insert into unknown values (1)`);
    expect(await refusal(home, url)).to.include('unknown');
    inSqlite(home, 'drop table unknown');
    expect((await home.json('search')).total).to.equal(1);

    await query(
      url,
      `create function refuse() returns trigger language plpgsql as $$ begin raise 'no commit'; end $$;
       create constraint trigger refusal after insert on records initially deferred
         for each row execute function refuse()`,
    );
    expect(await refusal(home, url)).to.include('no commit');
    expect(await query(url, 'select 1 from agencies')).to.deep.equal([]);
    // The gateway cannot always know whether a commit that failed took effect.
    expect((await home.run('search')).status).to.equal(2);
    await query(url, 'drop trigger refusal on records');
    await home.json('database', 'move', '--to', url);
    expect((await home.json('search')).total).to.equal(1);
  });
});
