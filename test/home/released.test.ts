import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { cliJson } from '../support/cli.js';
import { makeTransfer, photo } from '../support/home.js';
import { testIdentity } from '../support/identities.js';
import { serve } from '../support/server.js';
import { ROOT, tempFolder } from '../support/tools.js';

// The home is as the first release wrote it, less the seal's key. It is never written again.
describe('a home of format 1', () => {
  let home;
  const json = (...args: string[]) => cliJson([...args, '--home', home]);
  beforeEach(() => {
    home = tempFolder();
    cpSync(join(ROOT, 'test/fixtures/home-1'), home, { recursive: true });
  });

  async function assertWhole() {
    const corrected = await json('show', 'X034-ZP-2024-001-0001');
    expect(corrected.elements).to.deep.include({ A12: ['更正后的植树活动现场'], B15: ['64'] });
    expect(corrected.history.map(({ action }) => action)).to.deep.equal(['accept', 'correct']);
    expect(await json('verify', join(home, corrected.package))).to.include({ intact: true, trusted: true });
    expect(await json('show', 'X034-ZP-2024-001-0002')).to.include({ version: 2, access: 'controlled' });
    const statuses = (await json('transfer', 'list')).map(
      ({ transferId, status }) => `${transferId} ${status}`,
    );
    expect(statuses).to.have.members([
      'T-1 accepted',
      'T-2 accepted',
      'T-3 accepted',
      'T-4 accepted',
      'T-5 rejected',
    ]);
    expect((await json('search', '植树')).total).to.equal(3);
    expect((await json('agency', 'list'))[0].code).to.equal('X034');
    expect((await json('account', 'list'))[0].name).to.equal('staff');
    expect((await json('audit')).findings).to.deep.equal([]);

    const server = await serve({ home, env: {} });
    const headers = await server.oai('verb=ListIdentifiers&metadataPrefix=oai_dc').finally(server.stop);
    expect(headers.match(/<header>/g)).to.have.length(3);
    expect(headers).to.include(
      '<header status="deleted"><identifier>oai:archive-444001.local:X034-ZP-2024-001-0002<',
    );
  }

  it('opens whole', assertWhole);

  it('is rebuilt from its packages and its backup', async () => {
    rmSync(join(home, 'var'), { recursive: true });
    await json('rebuild');
    await json('restore', join(home, 'gateway.backup'));
    await assertWhole();
  });

  it('takes a new seal, a transfer and a revision, and exports what it held', async () => {
    const [key, cert, out] = ['key', 'cert', 'out.zip'].map((name) => join(tempFolder(), name));
    const seal = await testIdentity('新签章');
    writeFileSync(key, seal.keyPem);
    writeFileSync(cert, seal.certPem);
    await json('seal', 'replace', '--key', key, '--cert', cert);
    writeFileSync(cert, (await testIdentity('X034')).certPem);
    await json('agency', 'add-cert', 'X034', '--cert', cert);

    await json('ingest', await makeTransfer({ id: 'new', records: [photo(4)] }));
    await json('revise', 'X034-ZP-2024-001-0001', '--set', 'A40=补记', '--reason', '补充');
    await json('export', 'X034-ZP-2024-001-0001', '--out', out);
    expect(await json('verify', out)).to.include({ intact: true, trusted: true });
    expect(readFileSync(out).includes('Exif')).to.equal(true);
    expect((await json('audit')).findings).to.deep.equal([]);
  });
});
