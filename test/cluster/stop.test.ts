import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CHAIN_LOCK } from '../../src/preservation/recover.js';
import { withLock } from '../../src/store/locks.js';
import { newHome } from '../support/home.js';
import { eventually, serve, spawnServer } from '../support/server.js';
import { expectCleanAudit, rowsTransfer } from './support.js';

describe('SIGTERM in the middle of an intake', () => {
  async function stopWhileSealing(home, count: number) {
    const server = await spawnServer(home);
    const waiting = server.post(await rowsTransfer(1, count));
    await eventually(
      () => readdirSync(join(home.home, 'packages-out')).some((name) => !name.startsWith('_')),
      'sealing to begin',
    );
    const { status, stderr } = await server.stop('SIGTERM');
    expect(status, stderr).to.equal(0);
    const answer = await waiting;
    expect([answer.status, answer.body.status]).to.deep.equal([202, 'checking']);
    expect(await home.json('transfer', 'list')).to.have.nested.property('0.status', 'checking');
    return answer.body.id;
  }

  async function expectResumed(home, id: string, count: number) {
    const server = await serve(home);
    try {
      const report = await (await server.request(`/api/transfers/${id}?wait=true`)).json();
      expect([report.status, report.records.length]).to.deep.equal(['accepted', count]);
    } finally {
      await server.stop();
    }
    expect((await home.json('search')).total).to.equal(count);
    expect(home.filesIn('var/tmp')).to.deep.equal([]);
    await expectCleanAudit(home);
  }

  it('answers the waiting sender, exits 0, and resumes the transfer at the next start', async () => {
    const home = await newHome();
    await expectResumed(home, await stopWhileSealing(home, 600), 600);
  });

  it('does not wait for work that cannot end', async () => {
    const home = await newHome();
    const id = await home.withGateway(({ locks }) =>
      withLock(locks, CHAIN_LOCK, () => stopWhileSealing(home, 5)),
    );
    await expectResumed(home, id, 5);
  });
});
