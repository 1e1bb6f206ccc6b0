import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadSigner } from '../../src/trust/signer.js';
import { cli, cliJson } from '../support/cli.js';
import { testAuthority } from '../support/identities.js';
import { tempFolder } from '../support/tools.js';
import { receipt, saved, submission } from './packages.js';

describe('the verify command', () => {
  let root, agency, file;
  before(async () => {
    root = await testAuthority();
    agency = await root.issue('示例水利厅');
    file = saved((await submission(agency.signer)).zip, 'no-extension');
  });
  const verify = (args: string[], home = tempFolder()) => cli(['verify', ...args, '--home', home]);

  it('exits 0 only when the file is both intact and trusted', async () => {
    const other = saved((await testAuthority('示例其他机构')).certPem);
    const good = await verify([file, '--trust', saved(root.certificate.der), '--trust', other, '--json']);
    expect(good.status).to.equal(0);
    expect(good.json).to.include({ intact: true, trusted: true });
    expect(good.json.signatures[0].certificate.name).to.equal('示例水利厅');
    const untrusted = await verify([file, '--trust', other, '--json']);
    expect(untrusted.status).to.equal(1);
    expect(untrusted.json).to.include({ intact: true, trusted: false });
    expect(untrusted.json.findings[0].message).to.contain('package.xml: The certificate "示例水利厅"');
  });

  it('consults a CRL that it is given', async () => {
    const result = await verify([
      file,
      '--trust',
      saved(root.certPem),
      '--crl',
      saved(root.crl([agency]).der),
    ]);
    expect(result.status).to.equal(1);
    expect(result.stdout).to.contain('certificate.revoked');
  });

  it('explains itself in either language', async () => {
    expect((await verify([file])).stdout)
      .to.contain('intact, but not trusted')
      .and.contain('--trust');
    expect((await verify([file, '--lang', 'zh', '--trust', saved(agency.certPem)])).stdout).to.contain(
      '完好，且签名可信',
    );
  });

  it('exits 2 when it cannot run', async () => {
    expect((await verify([join(tempFolder(), 'absent.zip')])).status).to.equal(2);
    const result = await verify([file, '--trust', saved('not a certificate', 'wrong.pem')]);
    expect(result.status).to.equal(2);
    expect(result.stderr).to.contain('wrong.pem');
  });

  it("trusts a home's agencies for submissions, and only its seal for receipts", async () => {
    const home = tempFolder();
    await cliJson(['init', '--home', home, '--code', '444001', '--name', '示例档案馆']);
    await cliJson([
      'agency',
      'add',
      'X034',
      '--home',
      home,
      '--name',
      '示例水利厅',
      '--cert',
      saved(agency.certPem),
    ]);
    const [key, cert] = ['key', 'cert'].map((part) => readFileSync(join(home, 'certs', `seal.${part}.pem`)));
    expect((await verify([file], home)).status).to.equal(0);
    expect((await verify([saved(receipt(await loadSigner({ key, cert })))], home)).status).to.equal(0);
    const forged = await verify([saved(receipt(agency.signer))], home);
    expect(forged.status).to.equal(1);
    expect(forged.stdout).to.contain('certificate.not-a-seal');
  });
});
