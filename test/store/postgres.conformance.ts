import { expect } from 'chai';
import { sql } from 'kysely';
import { readState } from '../../src/store/state.js';
import { newPostgresDatabase } from '../support/postgres.js';
import { eventually } from '../support/server.js';
import { databaseSuite } from './database.suite.js';

describe('PostgreSQL', () => {
  const opened = databaseSuite(newPostgresDatabase);

  it('knows that a lock is lost with its connection, and works again afterwards', async () => {
    const { one, two } = opened;
    const lock = await one.locks.tryAcquire('chain');
    await sql`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and pid <> pg_backend_pid()`.execute(two.db);
    await eventually(() => !lock.isHeld(), 'the loss to be noticed');
    const taken = await eventually(() => two.locks.tryAcquire('chain').catch(() => undefined));
    await lock.release();
    expect(await one.locks.tryAcquire('chain')).to.equal(undefined);
    await taken.release();
    await (await one.locks.tryAcquire('chain')).release();
    expect(
      await eventually(() =>
        readState(one.db, 'none').then(
          () => 'answers',
          () => undefined,
        ),
      ),
    ).to.equal('answers');
  });
});
