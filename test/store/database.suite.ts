import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { sql } from 'kysely';
import { SILENT } from '../../src/common/logger.js';
import { timestamp } from '../../src/common/time.js';
import { clearAnnouncement, harvestTime, stampedTransaction } from '../../src/store/clock.js';
import { openDatabase } from '../../src/store/database/open.js';
import { acquire, withLock } from '../../src/store/locks.js';
import { readLog, writeLog } from '../../src/store/log.js';
import { reserveSerials } from '../../src/store/records.js';
import { readState, writeState } from '../../src/store/state.js';
import { newHome } from '../support/home.js';
import { tempFolder } from '../support/tools.js';

/** `newUrl` gives an empty database, or nothing for SQLite. The hooks give two connections to one. */
export function databaseSuite(newUrl = async (): Promise<string | undefined> => undefined) {
  const opened = { url: undefined, folder: '', one: undefined, two: undefined };
  let one, two;
  beforeEach(async () => {
    const [url, folder] = [await newUrl(), tempFolder()];
    // Both at once, as two gateways that start together would migrate it.
    [one, two] = await Promise.all([1, 2].map(() => openDatabase(url, folder, SILENT)));
    Object.assign(opened, { url, folder, one, two });
  });
  afterEach(() => Promise.all([one.close(), two.close()]));

  it('gives a lock to one holder, in this process or another, until it is released', async () => {
    const lock = await one.locks.tryAcquire('档号/a');
    expect([await one.locks.tryAcquire('档号/a'), await two.locks.tryAcquire('档号/a')]).to.deep.equal([
      undefined,
      undefined,
    ]);
    await (await two.locks.tryAcquire('档号/b')).release();
    const given = await acquire(two.locks, '档号/a', AbortSignal.timeout(30)).catch((error) => error.name);
    expect([given, lock.isHeld()]).to.deep.equal(['AbortError', true]);
    await lock.release();
    await (await two.locks.tryAcquire('档号/a')).release();
  });

  it('loses no update made under a lock, and gives no running number twice', async () => {
    const turns = Array.from({ length: 20 }, (_, n) => (n % 2 ? one : two));
    const add = async (db) =>
      writeState(db, 'count', String(Number((await readState(db, 'count')) ?? 0) + 1));
    await Promise.all(turns.map(({ db, locks }) => withLock(locks, 'count', () => add(db))));
    expect(await readState(one.db, 'count')).to.equal('20');
    const lasts = await Promise.all(turns.map(({ db }) => reserveSerials(db, 'scope', 2)));
    expect(lasts).to.have.members(turns.map((_, n) => 2 * n + 2));
  });

  it('tells harvesters no time later than the stamp of a change that they cannot see yet', async () => {
    const stamp = await stampedTransaction(one, async (trx, given) => {
      await writeState(trx, 'change', 'made');
      await sleep(1100);
      expect(await readState(two.db, 'change')).to.equal(undefined);
      await clearAnnouncement(two);
      expect((await harvestTime(two.db)) <= given).to.equal(true);
      return given;
    });
    expect((await harvestTime(two.db)) > stamp).to.equal(true);
  });

  it('never stamps backwards, rolls a failure back, and forgets the announcement of the dead', async () => {
    const [future, past] = [timestamp(new Date(Date.now() + 60_000)), '2020-01-01T00:00:00Z'];
    await writeState(one.db, 'clock.latest', future);
    expect(await stampedTransaction(two, async (_trx, stamp) => stamp)).to.equal(future);
    const failing = stampedTransaction(one, (trx) =>
      writeState(trx, 'change', 'made').then(() => Promise.reject(new Error('no'))),
    );
    expect(await failing.catch((error) => error.message)).to.equal('no');
    expect([await readState(two.db, 'change'), await readState(two.db, 'clock.announced')]).to.deep.equal([
      undefined,
      undefined,
    ]);
    await writeState(one.db, 'clock.announced', past);
    expect(await harvestTime(two.db)).to.equal(past);
    await clearAnnouncement(two);
    expect((await harvestTime(two.db)) > past).to.equal(true);
  });

  it('gives large numbers as numbers, and pages the log', async () => {
    expect(await reserveSerials(one.db, 'bytes', 2 ** 40)).to.equal(2 ** 40);
    for (const action of ['a.x', 'ab.x', 'a.y'])
      await writeLog(one.db, { actor: 'gateway', action, subject: '' });
    const [last] = await readLog(two.db, { action: 'a', limit: 1 });
    const rest = await readLog(two.db, { action: 'a', before: last.id, limit: 9 });
    expect([last, ...rest].map(({ action }) => action)).to.deep.equal(['a.y', 'a.x']);
    expect(await readLog(two.db, { subject: '\0', limit: 1 })).to.deep.equal([]);
  });

  it('applies the migrations that an older home lacks', async () => {
    for (const table of ['audits', 'replicas']) await one.db.schema.dropTable(table).execute();
    await one.db.schema.dropIndex('transfers_by_digest').execute();
    await sql`delete from migrations where name = '005-preservation'`.execute(one.db);
    await writeState(one.db, 'kept', 'yes');
    await (await openDatabase(opened.url, opened.folder, SILENT)).close();
    expect([
      await two.db.selectFrom('audits').selectAll().execute(),
      await readState(two.db, 'kept'),
    ]).to.deep.equal([[], 'yes']);
  });

  it('refuses a database or a home from a newer release, and leaves it alone', async () => {
    const url = await newUrl();
    const home = await newHome({ env: url ? { DATABASE_URL: url } : {} });
    await home.withGateway(({ db }) => sql`insert into migrations values ('999-later', '')`.execute(db));
    for (const command of ['audit', 'rebuild', 'log']) {
      const { status, stderr } = await home.run(command);
      expect([status, /newer release.*999-later/.test(stderr)]).to.deep.equal([2, true]);
    }
    const settings = join(home.home, 'gateway.json');
    writeFileSync(settings, readFileSync(settings, 'utf8').replace('"format":1', '"format":2'));
    expect((await home.run('rebuild')).stderr).to.match(/newer release.*format 2/);
  });

  return opened;
}
