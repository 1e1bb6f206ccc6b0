import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeTransfer, newHome } from '../support/home.js';
import { spawnServer } from '../support/server.js';
import { tempFolder } from '../support/tools.js';

describe('serve', () => {
  it('makes an empty folder a home, says what to do next, and stops cleanly on SIGTERM', async () => {
    const home = tempFolder();
    const server = await spawnServer({ home });
    expect(await server.oai('verb=Identify')).to.include('<repositoryName>');
    const { status, stdout } = await server.stop();
    expect(status).to.equal(0);
    expect(stdout).to.include('agency add');
    expect(existsSync(join(home, 'certs/seal.key.pem'))).to.equal(true);
  });

  it('logs JSON lines that hold no token, and lets commands work beside it', async () => {
    const home = await newHome({ settings: { log: { level: 'info' } } });
    const server = await spawnServer(home);
    const { body } = await server.post(await makeTransfer());
    await server.request(`/api/transfers?token=${home.token}`);
    expect(await home.json('show', body.records[0].code)).to.include({ version: 1 });
    const { stderr } = await server.stop();
    const entries = stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(entries.find(({ transfer }) => transfer === body.id)).to.include({ status: 'accepted' });
    expect(stderr).not.to.include(home.token);
  });

  it('runs the demo in a home of its own, which it removes', async () => {
    const home = tempFolder();
    const server = await spawnServer(
      { home },
      { args: ['--demo'], env: { DATABASE_URL: 'postgres://127.0.0.1:1/none' } },
    );
    const records = await server.oai('verb=ListRecords&metadataPrefix=oai_dc');
    expect(records.match(/<record>/g)).to.have.length(13);
    expect(records).not.to.include('珍稀植物');
    const { stdout } = await server.stop('SIGINT');
    expect(existsSync(/Home: +(\S+)/.exec(stdout)[1])).to.equal(false);
    expect(readdirSync(home)).to.deep.equal([]);
  });
});
