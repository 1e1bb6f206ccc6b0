import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { listSettings, readSettings } from '../../src/home/read-settings.js';
import { cli } from '../support/cli.js';
import { errorCodes, newHome, photo } from '../support/home.js';
import { ROOT } from '../support/tools.js';

describe('the settings', () => {
  it('can each be overridden from the environment', async () => {
    const { home } = await newHome({ settings: { oai: { pageSize: 7 } } });
    const settings = await readSettings(home, {
      ARCHIVE_GATEWAY_OAI_PAGE_SIZE: '9',
      ARCHIVE_GATEWAY_ARCHIVE_CODE: '000123',
      ARCHIVE_GATEWAY_INTAKE_REVIEW: 'true',
      ARCHIVE_GATEWAY_STORAGE_REPLICAS: '/a, /b',
      DATABASE_URL: 'postgres://127.0.0.1/x',
    });
    const { oai, archive, intake, storage, database } = settings;
    expect([oai.pageSize, archive.code, intake.review, storage.replicas, database.url]).to.deep.equal([
      9,
      '000123',
      true,
      ['/a', '/b'],
      'postgres://127.0.0.1/x',
    ]);
  });

  it('are all in the manual', () => {
    const manual = readFileSync(join(ROOT, 'docs/settings.md'), 'utf8');
    for (const { section, name } of listSettings()) expect(manual).to.include(`\`${section}.${name}\``);
  });

  it('are refused with every fault named, a misspelt key among them', async () => {
    const home = await newHome();
    home.configure({ server: { port: 'eighty' }, intake: { alowClassified: true } });
    const { status, stderr } = await home.run('agency', 'list');
    expect(status).to.equal(2);
    expect(stderr).to.include('server.port').and.include('alowClassified');
    const fromEnvironment = await cli(['log', '--home', (await newHome()).home], {
      env: { ARCHIVE_GATEWAY_INTAKE_REVIEW: 'perhaps' },
    });
    expect(fromEnvironment.stderr).to.include('intake.review');
  });

  it('are read as Notepad saves them, with a byte-order mark', async () => {
    const home = await newHome();
    const file = join(home.home, 'gateway.json');
    writeFileSync(file, `\ufeff${readFileSync(file, 'utf8')}`);
    expect(await home.json('agency', 'list')).to.have.length(1);
  });

  const limits = { packageBytes: 500, packageFiles: 2, manifestBytes: 500, xmlDepth: 2, valueBytes: 2000 };
  for (const [name, value] of Object.entries(limits)) {
    it(`limit a package by ${name}`, async () => {
      const transfer = { records: [photo(1, { 附注: '长'.repeat(1000) }), photo(2)] };
      const home = await newHome({ settings: { limits: { [name]: value } } });
      expect(errorCodes(await home.offer(transfer)).join()).to.match(/too-(large|many|deep|long)/);
    });
  }
});
