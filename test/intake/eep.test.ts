import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect } from 'chai';
import { writeEep } from '../../src/catalogue/eep/write.js';
import { loadProfiles } from '../../src/profiles/load.js';
import { ARCHIVE, version } from '../catalogue/eep/support.js';
import { cliJson } from '../support/cli.js';
import { example } from '../support/examples.js';
import { errorCodes, newHome } from '../support/home.js';
import { testIdentity, testSigner } from '../support/identities.js';
import { tempFolder } from '../support/tools.js';
import { unzip, unzipBag } from '../support/unzip.js';

async function eep(n: number, signedBy: string, folder = tempFolder()) {
  const versions = [await version('dat46', example('dat46', n), { '正文.txt': `第${n}号正文` })];
  const bytes = await buffer(
    writeEep(versions, {
      profiles: await loadProfiles(),
      signer: await testSigner(signedBy),
      archive: ARCHIVE,
    }),
  );
  const file = join(folder, `${n}.xml`);
  writeFileSync(file, bytes);
  return { file, bytes };
}

describe('EEPs at intake', () => {
  it("takes one by itself when it bears the agency's signature", async () => {
    const home = await newHome();
    const { file, bytes } = await eep(1, 'X034');
    const report = await home.ingest(file);
    expect(report.arrival.agency).to.equal('X034');
    const bag = await unzipBag(join(home.home, report.records[0].package));
    expect(bag.get('data/content/eep.xml/正文.txt').toString()).to.equal('第1号正文');
    const link = join(home.home, 'packages-out/_chain/000000001.zip');
    expect((await unzip(link)).get('submission/files/eep.xml')).to.deep.equal(bytes);
    expect(await home.json('verify', link)).to.include({ intact: true, trusted: true });
    expect((await home.ingest(file)).id).to.equal(report.id);
  });

  it("refuses one by itself that is a stranger's, or was changed after signing", async () => {
    const home = await newHome();
    expect(errorCodes(await home.offer((await eep(1, '别的单位')).file))).to.deep.equal([
      'certificate.unknown-agency',
    ]);
    const { file, bytes } = await eep(1, 'X034');
    writeFileSync(file, bytes.toString().replace('春季', '秋季'));
    expect(errorCodes(await home.offer(file))).to.have.members(['signature.missing', 'signature.invalid']);
  });

  it('never points the sender of a lone one to a package.xml', async () => {
    const { findings } = await (await newHome()).offer((await eep(1, '别的单位')).file);
    expect([...new Set(findings.map(({ path }) => path))]).to.deep.equal(['eep.xml']);
  });

  it("says in a verification what an EEP's signature leaves unprotected", async () => {
    const { explanation } = await (
      await newHome()
    ).json('verify', (await eep(1, 'X034')).file, '--lang', 'en');
    expect(JSON.stringify(explanation)).to.include('white space');
  });

  it('packs a folder of them, whoever signed each', async () => {
    const [home, folder, keys] = [await newHome(), tempFolder(), tempFolder()];
    for (const n of [1, 2]) await eep(n, '别的单位', folder);
    const { keyPem, certPem } = await testIdentity('X034');
    writeFileSync(join(keys, 'key'), keyPem);
    writeFileSync(join(keys, 'cert'), certPem);
    const out = join(keys, 'out.zip');
    await cliJson([
      'pack',
      folder,
      '--agency',
      'X034',
      '--archive',
      '444001',
      '--key',
      join(keys, 'key'),
      '--cert',
      join(keys, 'cert'),
      '--out',
      out,
    ]);
    const { records } = await home.ingest(out);
    expect(
      (await unzipBag(join(home.home, records[1].package))).get('data/content/2.xml/正文.txt').toString(),
    ).to.equal('第2号正文');
  });
});
