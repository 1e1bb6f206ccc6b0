import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { sql } from 'kysely';
import { openGateway } from '../../src/home/gateway.js';
import { startQueue } from '../../src/service/queue.js';
import { startWorkers } from '../../src/service/workers.js';
import { findTransfer, queueArrival } from '../../src/store/transfers.js';
import { newHome } from '../support/home.js';
import { eventually } from '../support/server.js';

const ID = '20260101-0000000000000001';

describe('a queue that makes no headway', () => {
  let home, gateway, queue, workers;
  beforeEach(async () => {
    home = await newHome({ settings: { intake: { retrySeconds: 0 } } });
    gateway = await openGateway(home.home, { env: {} });
    const received = '2026-01-01T00:00:00Z';
    await queueArrival(gateway.db, { id: ID, channel: 'drop', received, uploadName: 'a.zip', uploadSize: 1 });
  });
  afterEach(async () => {
    await Promise.all([queue.stop(), workers.stop()]);
    await gateway.close();
  });

  function start(run) {
    workers = { run, stop: () => undefined };
    queue = startQueue(gateway, workers, () => undefined);
  }

  /** A slow machine can only make fewer tries. */
  async function expectNoSpinning(run) {
    let tries = 0;
    start((...args) => (tries++, run(...args)));
    await eventually(() => tries >= 2, 'a second try');
    await sleep(300);
    expect(tries).to.be.below(4);
  }

  const inThisThread = (task, id) => task.run(gateway, id, new AbortController().signal);

  it('pauses when another process takes the lock first', () => expectNoSpinning(async () => undefined));

  it('pauses when the transfer fails and the settings ask for no pause', () =>
    expectNoSpinning(inThisThread));

  it('pauses when the database cannot be written', async () => {
    await sql`create trigger refusal before update on transfers begin select raise(fail, 'read-only'); end`.execute(
      gateway.db,
    );
    await expectNoSpinning(inThisThread);
  });

  it('counts the attempts of a worker that cannot start, and logs the failure once', async () => {
    // No home can be opened inside a file.
    workers = startWorkers({ ...gateway, paths: { ...gateway.paths, root: gateway.paths.settings } });
    queue = startQueue(gateway, workers, () => undefined);
    await eventually(async () => {
      const { status, attempts } = await findTransfer(gateway.db, ID);
      return status === 'failed' && attempts >= 2;
    }, 'two failures');
    expect(await home.json('log', '--action', 'transfer.failed')).to.have.length(1);
  });
});
