import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect } from 'chai';
import { cli } from '../support/cli.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { freePort } from '../support/ports.js';
import { serve } from '../support/server.js';

const TUS = { 'tus-resumable': '1.0.0' };

describe('resumable uploads', () => {
  let home, server, other;
  before(async () => {
    home = await newHome();
    other = await home.addAgency('X035');
    server = await serve(home);
  });
  after(() => server.stop());

  const create = async (size: number) =>
    (
      await server.request('/api/uploads', {
        method: 'POST',
        headers: { ...TUS, 'upload-length': String(size) },
      })
    ).headers.get('location');
  const send = (location: string, offset: number, body: Buffer, token = home.token) =>
    server.request(location, {
      method: 'PATCH',
      body,
      token,
      headers: { ...TUS, 'upload-offset': String(offset), 'content-type': 'application/offset+octet-stream' },
    });
  const offsetOf = async (location: string, token = home.token) =>
    (await server.request(location, { method: 'HEAD', headers: TUS, token })).headers.get('upload-offset');
  const submit = (file: string, url = server.url, token = home.token) =>
    cli(['submit', file, '--url', url, '--token', token, '--json']);

  it('go on after a restart, belong to one agency, and end as a transfer', async () => {
    const bytes = readFileSync(await makeTransfer({ records: [photo(1)] }));
    const location = await create(bytes.length);
    await send(location, 0, bytes.subarray(0, 1000));
    await server.stop();
    server = await serve(home);
    expect([await offsetOf(location), await offsetOf(location, other)]).to.deep.equal(['1000', null]);
    expect((await send(location, 1000, bytes.subarray(1000), other)).status).to.equal(404);
    expect((await server.request(location)).status).to.equal(404);

    const last = await send(location, 1000, bytes.subarray(1000));
    const report = await (await server.request(`${last.headers.get('transfer-location')}?wait=true`)).json();
    expect(report.status).to.equal('accepted');
    expect([await offsetOf(location), await offsetOf(location, other)]).to.deep.equal([
      String(bytes.length),
      null,
    ]);
    expect(home.filesIn('packages-in')).to.deep.equal([]);
  });

  it('let submit go on where a broken connection left off', async () => {
    const file = await makeTransfer({ records: [photo(2)], others: { '说明.txt': '长'.repeat(1_000_000) } });
    const { size } = statSync(file);
    let [passed, cut] = [0, false];
    const proxy = createServer((near) => {
      const far = connect(Number(new URL(server.url).port), '127.0.0.1');
      for (const socket of [near, far]) socket.on('error', () => undefined);
      far.pipe(near);
      near.on('close', () => far.end());
      near.on('data', (chunk) => {
        far.write(chunk);
        passed += chunk.length;
        if (cut || passed < size * 0.8) return;
        cut = true;
        near.destroy();
      });
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    const { status, json } = await submit(file, `http://127.0.0.1:${proxy.address().port}/`);
    proxy.close();
    expect([status, json.status, cut]).to.deep.equal([0, 'accepted', true]);
    expect(passed).to.be.below(size * 1.5);
    expect(await home.json('verify', json.receipt)).to.include({ intact: true, trusted: true });
  });

  it('let a second run of submit finish what the first began', async () => {
    const file = await makeTransfer({ records: [photo(3)] });
    const { size, mtimeMs } = statSync(file);
    const location = await create(size);
    await send(location, 0, readFileSync(file).subarray(0, 1000));
    writeFileSync(`${file}.upload`, `${size} ${mtimeMs}\n${server.url}${location}\n`);
    const { json } = await submit(file);
    expect(json).to.include({ status: 'accepted', id: location.split('/').pop() });
    expect(existsSync(`${file}.upload`)).to.equal(false);
  });

  it('have submit exit with 1 and a receipt on rejection, and with 2 where it cannot send', async () => {
    const file = await makeTransfer({ archive: '1' });
    const rejected = await submit(file);
    expect(rejected.status).to.equal(1);
    expect(readFileSync(rejected.json.receipt, 'utf8')).to.include('package.wrong-archive');
    const [badToken, away] = [
      await submit(file, server.url, 'wrong'),
      await submit(file, `http://127.0.0.1:${await freePort()}`),
    ];
    expect([badToken.status, away.status]).to.deep.equal([2, 2]);
    expect(badToken.stderr).to.include('token');
    expect(away.stderr).to.include('cannot be reached');
  });
});
