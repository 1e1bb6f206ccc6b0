import { expect } from 'chai';
import { NO_PROGRESS } from '../../src/common/progress.js';
import { ingest } from '../../src/intake/ingest.js';
import { processTransfer } from '../../src/intake/queue/process.js';
import { makeTransfer, newHome } from '../support/home.js';
import { freePort } from '../support/ports.js';

describe('a transfer that meets a lasting fault', () => {
  it('is not sealed while the store lacks the room', async () => {
    const [home, file] = [await newHome(), await makeTransfer()];
    const report = await home.withGateway((gateway) => {
      const packages = { ...gateway.packages, freeBytes: async () => 10_000 };
      return ingest({ ...gateway, packages }, file, 'local:test', NO_PROGRESS);
    });
    expect(report.failure.en).to.include('The disk is full');
    expect(home.filesIn('packages-out')).to.deep.equal([]);
  });

  it('is not sealed again at each retry while the timestamp authority is down', async () => {
    const trust = { timestampUrl: `http://127.0.0.1:${await freePort()}/` };
    const home = await newHome({ settings: { trust, intake: { retrySeconds: 0 } } });
    const { id } = await home.offer();
    const retry = () =>
      home.withGateway((gateway) => processTransfer(gateway, id, new AbortController().signal));
    expect([await retry(), await retry()]).to.deep.equal(['failed', 'failed']);
    expect(home.filesIn('packages-out')).to.have.length(1);
    home.configure({ trust: { timestampUrl: undefined } });
    expect(await retry()).to.equal('accepted');
  });
});
