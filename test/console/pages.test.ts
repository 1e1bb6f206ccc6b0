import { readdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { testIdentity } from '../support/identities.js';
import { cameraJpeg } from '../support/media.js';
import { eventually, serve } from '../support/server.js';
import { attributesOf, csvFile, PASSWORD, signedIn, visitor } from './client.js';

const HOSTILE = `"><script>alert('x')</script>`;

/** Follows every link from `start` that stays under `base`, and gives each answer by its address. */
async function crawl(client, start: string[], base = '') {
  const answers = new Map();
  const shapes = new Set();
  for (const queue = [...start]; queue.length > 0;) {
    const address = queue.shift().replace(/#.*/, '');
    const { pathname, searchParams } = new URL(address, 'http://gateway');
    // Filters combine without end, so each page is asked for once with each kind of parameter.
    const shape = `${pathname} ${[...searchParams.keys()].at(-1)} ${searchParams.get('format')} ${searchParams.get('code')}`;
    if (address === '' || shapes.has(shape) || searchParams.has('lang')) continue;
    shapes.add(shape);
    expect(address.startsWith(`${base}/`), address).to.equal(true);
    const answer = await client.request(address.slice(base.length));
    answers.set(address, answer);
    if (answer.location) queue.push(answer.location);
    if (answer.headers.get('content-type')?.startsWith('text/html'))
      queue.push(...attributesOf(answer.page, '(?:href|src)'));
  }
  return answers;
}

describe('the console under a proxy path', () => {
  let server, clients, answers;
  before(async () => {
    const settings = {
      server: { baseUrl: 'https://archive.example.org/gateway/' },
      publish: { content: 'files' },
    };
    const home = await newHome({ settings });
    await home.json('agency', 'update', 'X034', '--name', HOSTILE);
    await home.json('partner', 'add', HOSTILE, '--fonds', 'X034');
    server = await serve(home);
    const awkward = photo(1, { 照片标题: HOSTILE, 摄影者: HOSTILE, 自定义: HOSTILE });
    const files = { [`a&b #1+%/${awkward.档号}.jpg`]: await cameraJpeg() };
    await server.post(
      await makeTransfer({ records: [awkward], files, title: HOSTILE, id: HOSTILE, description: HOSTILE }),
    );
    await server.post(await makeTransfer({ records: [photo(2, { 密级: HOSTILE })], title: HOSTILE }));
    clients = {
      visitor: visitor(server.url),
      clerk: await signedIn(server, 'clerk'),
      admin: await signedIn(server, 'admin'),
    };
    await clients.clerk.post('/checks', {
      profile: 'gd-photo',
      catalogue: csvFile([photo(3, { 密级: '<script>' })], '<script>.csv'),
    });
    await clients.admin.post('/sources', { name: '邻馆 (1)', url: `${server.url}/oai` });
    await clients.admin.post('/accounts', { name: '张三@示例', fullName: HOSTILE, role: 'staff' });
    await clients.admin.post('/holdings/decide', { code: awkward.档号, decision: 'open', reason: HOSTILE });
    answers = [];
    for (const client of Object.values(clients)) {
      answers.push(
        ...(await crawl(
          client,
          ['/gateway/', `/gateway/search?q=${encodeURIComponent(HOSTILE)}`],
          '/gateway',
        )),
      );
    }
  });
  after(() => server.stop());

  const pages = () =>
    answers.filter(
      ([, { headers, status }]) => status === 200 && headers.get('content-type').startsWith('text/html'),
    );

  it('has no dead link, and no link or form that leaves the path', () => {
    expect(answers.filter(([, { status }]) => status >= 400).map(([address]) => address)).to.deep.equal([]);
    expect(pages()).to.have.length.above(40);
    for (const [, { page }] of pages())
      for (const action of attributesOf(page, 'action')) expect(action).to.match(/^\/gateway\//);
  });

  it("keeps users' text as text, and has no inline script or style", () => {
    expect(pages().filter(([, { words }]) => words.includes(HOSTILE))).to.have.length.above(15);
    for (const [address, { page, headers }] of pages()) {
      expect(page, address).not.to.match(/<script(?![^>]* src=)|<style|<[^>]*\s(style|on\w+)=/);
      expect(headers.get('content-security-policy'), address)
        .to.include("default-src 'none'")
        .and.include("script-src 'self';")
        .and.not.include('unsafe');
      expect([headers.get('cache-control'), headers.get('referrer-policy')]).to.deep.equal([
        'no-store',
        'no-referrer',
      ]);
    }
  });

  it('sets cookies that scripts, other sites, other paths and plain HTTP do not get', async () => {
    const { headers, location } = await visitor(server.url).signIn(
      'clerk',
      PASSWORD,
      '?next=/checks%3Fprofile%3Ddat46',
    );
    expect(headers.get('set-cookie')).to.match(
      /^gateway_session=\S+; Path=\/gateway; HttpOnly; Secure; SameSite=Lax$/,
    );
    expect(location).to.equal('/gateway/checks?profile=dat46');
  });

  it("gives an account's link at the public address", async () => {
    const { words } = await clients.admin.post('/accounts', { name: 'new', role: 'staff' });
    expect(words).to.include('https://archive.example.org/gateway/setup?token=');
  });
});

describe('the console', () => {
  let server, admin;
  before(async () => {
    server = await serve(await newHome({ settings: { limits: { packageBytes: 100_000 } } }));
    admin = await signedIn(server, 'admin');
  });
  after(() => server.stop());

  it('is in Chinese whatever the browser prefers, until English is chosen, and remembers that', async () => {
    const client = visitor(server.url, { 'accept-language': 'en-US,en' });
    const { page } = await client.request('/search?q=a%26b');
    expect(page).to.include('<html lang="zh-CN">');
    const other = attributesOf(page, 'href').find((href) => href.includes('lang='));
    expect(other).to.equal('/search?q=a%26b&lang=en');
    await client.request(other);
    expect((await client.request('/')).words).to.include('The open catalogue');
    await client.request('/?lang=zh');
    expect((await client.request('/')).words).to.include('开放档案目录');
  });

  it('goes to no other site after signing in', async () => {
    for (const next of [
      '//example.org',
      '/\\example.org',
      'https://example.org',
      '/\t/example.org',
      'javascript:1',
    ]) {
      const { location } = await visitor(server.url).signIn(
        'admin',
        PASSWORD,
        `?${new URLSearchParams({ next })}`,
      );
      expect(location, next).to.equal('/sign-in');
    }
  });

  it('refuses a form without its token, before signing in too, and one that another site sent', async () => {
    expect(
      (await visitor(server.url).post('/sign-in', { name: 'admin', password: PASSWORD, csrf: undefined }))
        .status,
    ).to.equal(403);
    expect(
      (await admin.post('/verify', { csrf: 'wrong', file: new File(['<a/>'], 'a.xml') })).status,
    ).to.equal(403);
    for (const site of ['cross-site', 'same-site']) {
      expect(
        (await admin.post('/account/token', {}, { headers: { 'sec-fetch-site': site } })).status,
      ).to.equal(403);
    }
  });

  it('answers a malformed, cut or oversized form with a page, and leaves no file behind', async () => {
    const csrf = await admin.csrf();
    const part = '--b\r\nContent-Disposition: form-data; name="file"; filename="../../a.xml"\r\n\r\n';
    const send = (type: string, body, more = {}) =>
      admin.request('/verify', {
        method: 'POST',
        body,
        headers: { 'content-type': type, 'x-csrf-token': csrf },
        ...more,
      });
    const multipart = 'multipart/form-data; boundary=b';
    const unannounced = new Blob([part, 'x'.repeat(200_000), '\r\n--b--\r\n']).stream();
    const answers = [
      await send('multipart/form-data', 'no boundary'),
      await send(multipart, `${part}cut short`),
      await send(multipart, '--b\r\nno header\r\n\r\n'),
      await send(multipart, `${part.replace('../../a.xml', '')}\r\n--b--\r\n`),
      await send('application/json', '{}'),
      await send(multipart, unannounced, { duplex: 'half' }),
      await admin.post('/verify', { file: new File([Buffer.alloc(2_000_000)], 'a.zip') }),
      await admin.post('/partners', { name: 'x'.repeat(2_000_000) }),
      await admin.post('/partners', { name: 'a\0b', fonds: 'X034' }),
      await admin.request('/log?actor=%00'),
      await send(multipart, `${part}<a/>\r\n--b--\r\n`),
    ];
    expect(answers.map(({ status }) => status)).to.deep.equal([
      400, 400, 400, 400, 400, 413, 413, 413, 400, 400, 200,
    ]);
    for (const { page } of answers) expect(page).to.include('<h1>');
    await eventually(
      () => readdirSync(server.gateway.paths.tmp).length === 0,
      'the scratch folders to go',
      10,
    );
  });

  it('takes nonsense in an address in its stride', async () => {
    for (const query of [
      'page=0',
      'page=999999999',
      'page=x&page=2',
      'q[a]=1',
      'done=constructor',
      'fonds=__proto__',
      'before=x',
      'status=x',
      'access=x',
    ]) {
      for (const path of ['/search', '/holdings', '/transfers', '/log'])
        expect((await admin.request(`${path}?${query}`)).status, `${path}?${query}`).to.equal(200);
    }
  });

  it('tells a browser of an unknown address with a page, and a program with a problem document', async () => {
    for (const [accept, type] of [
      ['text/html,*/*;q=0.8', 'text/html'],
      ['*/*', 'application/problem+json'],
    ]) {
      for (const path of ['/nothing', '/assets/..%2Froutes.ts', '/assets/none.js']) {
        const { status, headers } = await admin.request(path, { headers: { accept } });
        expect([status, headers.get('content-type').split(';')[0]]).to.deep.equal([404, type]);
      }
    }
  });
});

describe('the console with TLS turned on', () => {
  it('serves HTTPS under its certificate, with Secure cookies', async () => {
    const home = await newHome({
      settings: { server: { tlsKey: 'certs/tls.key', tlsCert: 'certs/tls.pem' } },
    });
    const { keyPem, certPem } = await testIdentity('localhost');
    writeFileSync(join(home.home, 'certs/tls.key'), keyPem);
    writeFileSync(join(home.home, 'certs/tls.pem'), certPem);
    const server = await serve(home);
    try {
      const options = { ca: certPem, servername: 'localhost', agent: false };
      const response = await new Promise((resolve, reject) =>
        get(`${server.url}/sign-in`, options, resolve).on('error', reject),
      );
      expect([server.url.slice(0, 6), response.resume().statusCode]).to.deep.equal(['https:', 200]);
      expect(response.headers['set-cookie'][0]).to.include('; Secure');
    } finally {
      await server.stop();
    }
  });
});
