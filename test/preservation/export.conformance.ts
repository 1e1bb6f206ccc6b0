import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { testIdentity } from '../support/identities.js';
import { photo } from '../support/home.js';
import { assertValidXml, shared, tempFolder, tool } from '../support/tools.js';
import { code, filledHome } from './holdings.js';

describe('exports, read without the gateway', () => {
  let home, agency;
  before(async () => {
    home = await filledHome();
    writeFileSync((agency = join(tempFolder(), 'agency.pem')), (await testIdentity('X034')).certPem);
  });

  async function unzipped(...args: string[]) {
    const [file, folder] = [join(tempFolder(), 'export.zip'), tempFolder()];
    await home.json('export', ...args, '--out', file);
    tool('7z', ['x', `-o${folder}`, file], { env: { ...process.env, LC_ALL: 'C.UTF-8' } });
    return folder;
  }
  const verifies = (file: string, cert: string) => tool('xmlsec1', ['--verify', '--trusted-pem', cert, file]);

  it('a record is a bag under the seal, with evidence under the signature of the agency', async () => {
    const folder = await unzipped(code(2));
    const bag = join(folder, readdirSync(folder)[0]);
    expect(
      tool('sha256sum', ['-c', 'manifest-sha256.txt', 'tagmanifest-sha256.txt'], { cwd: bag }),
    ).to.include('.jpg: OK');
    verifies(join(bag, 'package.xml'), home.at('certs/seal.cert.pem'));
    verifies(join(bag, 'evidence/package.xml'), agency);
  });

  it("a transfer and a correction bear the agency's signature, and have every file that it lists", async () => {
    const correction = await home.ingest({
      records: [photo(1, { 照片标题: '更正后的标题' })],
      correction: '更正标题',
    });
    for (const { id } of [home.first, correction]) {
      const folder = await unzipped('--transfer', id);
      verifies(join(folder, 'package.xml'), agency);
      const listing = [...readFileSync(join(folder, 'package.xml'), 'utf8').matchAll(/<file [^>]*>/g)];
      const sums = listing.map(
        ([file]) => `${/sha256:(\w+)/.exec(file)[1]}  ${/path="(.*?)"/.exec(file)[1]}\n`,
      );
      expect(tool('sha256sum', ['-c'], { cwd: folder, input: sums.join('') })).to.include('.jpg: OK');
    }
  });

  it('a revised record is a valid EEP', async () => {
    const file = join(tempFolder(), 'eep.xml');
    await home.json('export', code(2), '--format', 'eep', '--out', file);
    assertValidXml(readFileSync(file), shared('schemas', 'eep-2009.xsd'));
  });
});
