import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import { errorCodes, makeTransfer, newHome, photo } from '../support/home.js';
import { eventually, serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';

describe('the transfer API', () => {
  let home, server, other;
  before(async () => {
    home = await newHome({ settings: { limits: { packageBytes: 1_000_000, uploadsPerAgency: 2 } } });
    other = await home.addAgency('X035');
    server = await serve(home);
  });
  after(() => server.stop());

  /** Starts an upload whose body is for the caller to send. */
  function begin(headers = {}, token = home.token) {
    const upload = request(`${server.url}/api/transfers`, {
      method: 'POST',
      agent: false,
      headers: { authorization: `Bearer ${token}`, ...headers },
    });
    upload.on('error', () => undefined).flushHeaders();
    return upload;
  }

  it('answers 202 with a Location, where the report and then the receipt appear', async () => {
    const { status, headers, body } = await server.post(await makeTransfer({ records: [photo(1)] }), {
      wait: false,
    });
    expect([status, body.status]).to.deep.equal([202, 'received']);
    const location = headers.get('location');
    const report = await (await server.request(`${location}?wait=true`)).json();
    expect(report).to.include({ id: body.id, status: 'accepted' });
    const file = join(tempFolder(), 'receipt.xml');
    writeFileSync(file, await (await server.request(`${location}/receipt`)).text());
    expect(await home.json('verify', file)).to.include({ intact: true, trusted: true });
    expect(readFileSync(file, 'utf8')).to.include(report.transfer.digest);
    expect(home.filesIn('packages-in')).to.deep.equal([]);
  });

  it('waits when asked: 200 and the same receipt each time, or 422 in the language asked for', async () => {
    const file = await makeTransfer({ records: [photo(2)] });
    const [first, again] = [await server.post(file), await server.post(file)];
    expect([first.status, again.status]).to.deep.equal([200, 200]);
    expect(again.body).to.deep.equal(first.body);
    const bad = await makeTransfer({ records: [photo(2)] });
    const [zh, en] = [
      await server.post(bad),
      await server.post(bad, { headers: { 'accept-language': 'en-GB' } }),
    ];
    expect([zh.status, en.status]).to.deep.equal([422, 422]);
    expect(zh.body.findings[0].message).to.include('馆藏中已有');
    expect(en.body.findings[0].message).to.include('already holds');
    expect(await (await server.request(`/api/transfers/${zh.body.id}/receipt`)).text()).to.include(
      '<status>rejected</status>',
    );
  });

  it('shows an agency only its own transfers', async () => {
    const { body } = await server.post(await makeTransfer({ records: [photo(3)] }));
    for (const part of ['', '/receipt', '/report.html', '/register.html']) {
      const statuses = [home.token, other, 'wrong', null].map(
        async (token) => (await server.request(`/api/transfers/${body.id}${part}`, { token })).status,
      );
      expect(await Promise.all(statuses), part).to.deep.equal([200, 404, 401, 401]);
    }
    const listed = async (token) =>
      (await (await server.request('/api/transfers?agency=X034', { token })).json()).transfers.map(
        ({ id }) => id,
      );
    expect(await listed(home.token)).to.include(body.id);
    expect(await listed(other)).not.to.include(body.id);
  });

  it("rejects another agency's package, without that agency's first report", async () => {
    const file = await makeTransfer({ records: [photo(4)] });
    await server.post(file);
    const { status, body } = await server.post(file, { token: other });
    expect([status, errorCodes(body), body.records]).to.deep.equal([422, ['package.wrong-agency'], []]);
  });

  it('gives problem documents', async () => {
    const form = new FormData();
    form.set('file', 'x');
    const cases = [
      [401, '/api/transfers', { method: 'POST', body: 'x', token: null }],
      [400, '/api/transfers', { method: 'POST' }],
      [400, '/api/transfers', { method: 'POST', body: form }],
      [404, '/api/transfers/%00', {}],
      [400, '/api/transfers/%E0%A4%A', {}],
      [404, '/api/nothing', {}],
    ];
    for (const [status, path, init] of cases) {
      const response = await server.request(path, init);
      expect(response.headers.get('content-type')).to.include('application/problem+json');
      expect(await response.json(), path)
        .to.include({ status })
        .and.include.keys('type', 'title', 'detail', 'messages');
    }
  });

  it('refuses a package past the limit before its body is sent, or as soon as it passes it', async () => {
    const declared = begin({ 'content-length': 2_000_000, expect: '100-continue' });
    declared.on('continue', () => expect.fail('The body was asked for'));
    const chunked = begin();
    chunked.write(Buffer.alloc(1_200_000));
    const answers = await Promise.all(
      [declared, chunked].map(async (upload) => json((await once(upload, 'response'))[0])),
    );
    expect(answers.map(({ status }) => status)).to.deep.equal([413, 413]);
    for (const upload of [declared, chunked]) upload.destroy();
    expect(home.filesIn('packages-in').filter((name) => !name.startsWith('rejected/'))).to.deep.equal([]);
  });

  it("limits each agency's concurrent uploads, and not another's", async () => {
    const uploads = [1, 2].map(() => begin({ 'content-length': 1000, expect: '100-continue' }));
    await Promise.all(uploads.map((upload) => once(upload, 'continue')));
    const file = await makeTransfer({ records: [photo(5)] });
    expect((await server.post(file)).status).to.equal(429);
    expect(
      (await server.post(await makeTransfer({ agency: 'X035', records: [photo(6)] }), { token: other }))
        .status,
    ).to.equal(200);
    for (const upload of uploads) upload.destroy();
    await eventually(async () => (await server.post(file)).status === 200, 'the places to be freed');
  });

  it('stops taking a token that has been replaced', async () => {
    const { token } = await home.json('agency', 'new-token', 'X035');
    expect((await server.request('/api/transfers', { token: other })).status).to.equal(401);
    expect((await server.request('/api/transfers', { token })).status).to.equal(200);
  });

  it('has a health check, and metrics that name routes and no record', async () => {
    expect(await (await server.request('/healthz', { token: null })).json()).to.deep.equal({ status: 'ok' });
    await server.post(await makeTransfer({ records: [photo(7)] }));
    const metrics = await (await server.request('/metrics', { token: null })).text();
    expect(metrics)
      .to.match(/^archive_gateway_transfers\{status="accepted"\} [1-9]/m)
      .and.include('route="/api/transfers"')
      .and.not.include('X034');
  });
});

describe('admission of an upload', () => {
  async function announce(settings, size: number, prepare?) {
    const server = await serve(await newHome({ settings }));
    try {
      await prepare?.(server);
      return (
        await server.request('/api/uploads', {
          method: 'POST',
          headers: { 'tus-resumable': '1.0.0', 'upload-length': String(size) },
        })
      ).status;
    } finally {
      await server.stop();
    }
  }

  it('is refused when the disk cannot hold it', async () => {
    const limits = { packageBytes: 2 ** 52, waitingBytesPerAgency: 2 ** 52 };
    expect(await announce({ limits }, 2 ** 51)).to.equal(507);
  });

  it("is refused when the agency's waiting bytes would pass their limit", async () => {
    const settings = { limits: { waitingBytesPerAgency: 100_000 }, intake: { review: true } };
    expect(await announce(settings, 99_000)).to.equal(201);
    expect(await announce(settings, 99_000, async (server) => server.post(await makeTransfer()))).to.equal(
      429,
    );
  });
});
