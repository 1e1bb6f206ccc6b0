import { readFileSync, writeFileSync } from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { audited, filledHome, indexOf } from './holdings.js';
import { rebuildSuite } from './rebuild.suite.js';

describe('rebuild', () => {
  rebuildSuite();

  it('replaces a corrupt database, and keeps the agencies that can still be read', async () => {
    const home = await filledHome();
    const [original, file] = [await indexOf(home), home.at('var/gateway.db')];
    const db = new Sqlite(file);
    const page = db.prepare(`select rootpage from sqlite_master where name = 'versions'`).pluck().get();
    const size = db.pragma('page_size', { simple: true });
    db.close();
    writeFileSync(file, readFileSync(file).fill(0xa5, (page - 1) * size, page * size));
    expect((await home.run('audit')).stderr).to.include('Run "rebuild"');
    await home.withGateway(async () =>
      expect((await home.run('rebuild')).stderr).to.include('Stop the gateway'),
    );
    expect((await home.json('rebuild')).notes).to.have.length(1);
    expect(await indexOf(home)).to.deep.equal(original);
    expect(JSON.stringify(await home.json('agency', 'list'))).to.include('X034');
    await audited(home, 0);
  });

  it('replaces a file that is no database, and a note that is no note', async () => {
    const home = await filledHome();
    const original = await indexOf(home);
    writeFileSync(home.at('var/gateway.db'), 'not a database'.repeat(100));
    writeFileSync(home.at('certs/chain-head.json'), '\0\0\0');
    expect((await home.run('audit')).stderr).to.include('Run "rebuild"');
    await home.json('rebuild');
    expect(await indexOf(home)).to.deep.equal(original);
    await audited(home, 0);
  });
});
