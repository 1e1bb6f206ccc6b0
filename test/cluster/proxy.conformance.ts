import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { spawnCli } from '../support/cli.js';
import { example } from '../support/examples.js';
import { makeTransfer, newHome } from '../support/home.js';
import { wav } from '../support/media.js';
import { freePort } from '../support/ports.js';
import { eventually, serve } from '../support/server.js';
import { ROOT, tempFolder, tool } from '../support/tools.js';

const manual = readFileSync(join(ROOT, 'docs/operations.md'), 'utf8');
const block = (language: string) => new RegExp(`\`\`\`${language}\n([^\`]+)`).exec(manual)[1];

describe("the manual's nginx block", () => {
  let home, server, nginx, base, cert;

  function send(path: string, options = {}) {
    const sending = request(base + path, { ca: readFileSync(cert), agent: false, ...options });
    const answer = once(sending, 'response').then(async ([response]) => ({
      status: response.statusCode,
      body: await text(response),
    }));
    return { sending, answer };
  }
  function get(path: string) {
    const { sending, answer } = send(path);
    sending.end();
    return answer;
  }
  function sound(n: number) {
    const record = example('gd-video', n);
    return makeTransfer({
      profile: 'gd-video',
      records: [record],
      files: { [`${record['档号']}.wav`]: wav(30) },
    });
  }

  before(async () => {
    const [folder, port] = [tempFolder(), await freePort()];
    [base, cert] = [`https://127.0.0.1:${port}`, join(folder, 'fullchain.pem')];
    tool('openssl', [
      ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=proxy -addext subjectAltName=IP:127.0.0.1'.split(' '),
      ...['-keyout', join(folder, 'key.pem'), '-out', cert],
    ]);
    home = await newHome({ settings: { server: { trustProxy: 1 }, oai: { pageSize: 1 } } });
    server = await serve(home);
    const site = block('nginx')
      .replace('listen 443', `listen 127.0.0.1:${port}`)
      .replaceAll('/etc/ssl/archive.example', folder)
      .replace('http://127.0.0.1:8080', server.url);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (kind) => `${kind}_temp_path ${folder}/${kind};`,
    );
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; master_process off; pid ${folder}/pid; events {}
       http { access_log off; ${temporary.join(' ')} ${site} }`,
    );
    nginx = spawn('nginx', ['-e', 'stderr', '-c', join(folder, 'nginx.conf')], {
      env: { PATH: `${process.env.PATH}:/usr/sbin` },
      stdio: 'inherit',
    });
    await once(nginx, 'spawn');
    await eventually(() => get('/healthz').catch(() => undefined), 'nginx', 20);
  });
  after(async () => {
    nginx?.kill('SIGKILL');
    await server?.stop();
  });

  it('passes a large upload on as it comes', async () => {
    const bytes = readFileSync(await sound(1));
    const { sending, answer } = send('/api/transfers?wait=true', {
      method: 'POST',
      headers: { authorization: `Bearer ${home.token}` },
    });
    sending.write(bytes.subarray(0, -1));
    await eventually(() => home.filesIn('packages-in').length > 0, 'the gateway to see the upload');
    sending.end(bytes.subarray(-1));
    expect((await answer).status).to.equal(200);
  });

  it('lets submit through', async () => {
    const { status, stderr } = await spawnCli(['submit', await sound(2), '--url', base], {
      env: { ARCHIVE_GATEWAY_TOKEN: home.token, NODE_EXTRA_CA_CERTS: cert },
    }).ended;
    expect(status, stderr).to.equal(0);
  });

  it('lets a harvester page through, and names the public address', async () => {
    const first = await get('/oai?verb=ListRecords&metadataPrefix=oai_dc');
    expect(first.body).to.include(`>${base}/oai</request>`);
    const [, token] = /<resumptionToken[^>]*>([^<]+)/.exec(first.body);
    expect((await get(`/oai?verb=ListRecords&resumptionToken=${token}`)).body).to.include('森林防火演练之2');
  });

  it('keeps the metrics inside, however their path is spelt', async () => {
    for (const path of ['/metrics', '/metrics/', '/Metrics']) {
      expect((await server.request(path)).status).to.equal(200);
      expect((await get(path)).status).to.equal(404);
    }
  });
});
