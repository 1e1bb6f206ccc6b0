import {
  appendFileSync,
  copyFileSync,
  existsSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { digestOf } from '../../src/common/digest.js';
import { acquire } from '../../src/store/locks.js';
import { errorCodes, makeTransfer, newHome, photo } from '../support/home.js';
import { testSigner } from '../support/identities.js';
import { eventually, serve } from '../support/server.js';

describe('the queue', () => {
  let home, server;
  async function start(settings = {}) {
    home = await newHome({ settings });
    server = await serve(home);
  }
  afterEach(() => server.stop());

  const reportOf = async (id: string) => (await server.request(`/api/transfers/${id}`)).json();
  const reaches = (id: string, status: string) =>
    eventually(async () => (await reportOf(id)).status === status, status);
  const decided = (count: number) =>
    eventually(async () => {
      const transfers = (await home.json('transfer', 'list')).filter((transfer) => transfer.decided);
      return (
        transfers.length === count &&
        !home.filesIn('packages-in').some((name) => name.startsWith('received/')) &&
        transfers
      );
    }, `${count} decisions`);

  it('takes a dropped package once it is whole, and nothing that is not one', async () => {
    await start({ intake: { dropSettleSeconds: 0 } });
    const drop = (name: string) => join(home.home, 'packages-in', name);
    const slow = readFileSync(await makeTransfer({ records: [photo(1)] }));
    writeFileSync(drop('慢.zip'), slow.subarray(0, 3000));
    for (const name of ['README.md', '.hidden', 'copy.zip.part']) writeFileSync(drop(name), 'x');
    symlinkSync(await makeTransfer({ records: [photo(3)] }), drop('link.zip'));
    copyFileSync(
      await makeTransfer({ records: [photo(2)], signer: await testSigner('别的单位') }),
      drop('伪造.zip'),
    );

    const [forged] = await decided(1);
    expect(forged).to.include({ status: 'rejected', uploadName: '伪造.zip', agency: null });
    expect(existsSync(drop(`rejected/${forged.id}.report.json`))).to.equal(true);
    appendFileSync(drop('慢.zip'), slow.subarray(3000));
    const whole = (await decided(2)).find(({ uploadName }) => uploadName === '慢.zip');
    expect(await reportOf(whole.id)).to.include({ status: 'accepted' });
    expect(home.filesIn('packages-in').filter((name) => !name.startsWith('rejected/'))).to.deep.equal([
      '.hidden',
      'README.md',
      'copy.zip.part',
    ]);
  });

  it('retries a failed transfer by itself, and tells the agency nothing of the cause', async () => {
    await start({ intake: { retrySeconds: 1 } });
    const key = join(home.home, 'certs/seal.key.pem');
    renameSync(key, `${key}.away`);
    const { status, body } = await server.post(await makeTransfer());
    expect([status, body.status]).to.deep.equal([202, 'failed']);
    expect(JSON.stringify(body)).not.to.include(home.home);
    expect((await server.request(`/api/transfers/${body.id}/receipt`)).status).to.equal(409);
    renameSync(`${key}.away`, key);
    await reaches(body.id, 'accepted');
  });

  it("decides another agency's transfer while one agency's wait, and resumes those after a restart", async () => {
    await start({ intake: { workers: 2 } });
    const token = await home.addAgency('X035');
    const stuck = await acquire(server.gateway.locks, `agency:${digestOf('X034')}`);
    const ids = [];
    for (const n of [1, 2, 3])
      ids.push((await server.post(await makeTransfer({ records: [photo(n)] }), { wait: false })).body.id);
    expect(
      (await server.post(await makeTransfer({ agency: 'X035', records: [photo(4)] }), { token })).status,
    ).to.equal(200);
    await server.stop();
    await stuck.release();
    server = await serve(home);
    for (const id of ids) await reaches(id, 'accepted');
  });

  it('holds a good transfer for review where the settings say so', async () => {
    await start({ intake: { review: true } });
    const [first, second] = [
      await server.post(await makeTransfer()),
      await server.post(await makeTransfer({ records: [photo(2)] })),
    ];
    expect([first.status, first.body.status]).to.deep.equal([202, 'awaiting-review']);
    expect(home.filesIn('packages-out')).to.deep.equal([]);

    await home.json('transfer', 'return', second.body.id, '--reason', '缺少移交申请');
    const returned = await reportOf(second.body.id);
    expect([returned.status, errorCodes(returned)]).to.deep.equal(['rejected', ['package.returned']]);
    expect(await (await server.request(`/api/transfers/${second.body.id}/receipt`)).text()).to.include(
      '缺少移交申请',
    );
    expect((await home.run('transfer', 'accept', second.body.id)).status).to.equal(2);

    await home.json('transfer', 'accept', first.body.id);
    await reaches(first.body.id, 'accepted');
    expect((await reportOf(first.body.id)).arrival.approvedBy).to.match(/^local:/);
  });
});
