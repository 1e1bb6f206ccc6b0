import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { cli, cliJson } from '../support/cli.js';
import { example } from '../support/examples.js';
import {
  catalogueXml,
  errorCodes,
  errorsOf,
  filesFor,
  makeTransfer,
  newHome,
  photo,
} from '../support/home.js';
import { cameraJpeg } from '../support/media.js';
import { tempFolder } from '../support/tools.js';
import { unzip } from '../support/unzip.js';

const csv = (records) =>
  [Object.keys(records[0]), ...records.map(Object.values)].map((row) => row.join(',')).join('\r\n');

async function folderOf(records, more = {}) {
  const folder = tempFolder();
  for (const [path, body] of Object.entries({
    '目录.csv': csv(records),
    ...(await filesFor('gd-photo', records)),
    ...more,
  })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), body);
  }
  return folder;
}

async function pack(
  folder: string,
  {
    algorithm = 'ecdsa',
    keys = tempFolder(),
    catalogues = ['--catalogue', join(folder, '目录.csv'), '--profile', 'gd-photo'],
  } = {},
) {
  const { key, cert } = await cliJson([
    'keygen',
    '--name',
    '示例单位',
    '--out',
    keys,
    '--algorithm',
    algorithm,
  ]);
  const out = join(keys, 'out.zip');
  const args = [
    'pack',
    folder,
    ...catalogues,
    '--agency',
    'X034',
    '--archive',
    '444001',
    '--key',
    key,
    '--cert',
    cert,
    '--out',
    out,
  ];
  const result = await cli([...args, '--home', tempFolder(), '--json']);
  return { status: result.status, report: result.json, out, cert };
}

describe('pack', () => {
  it('leaves out the lock files of documents that are still open', async () => {
    const locks = { '~$目录.xlsx': 'x', '.~lock.目录.csv#': 'x', '说明/~$登记表.docx': 'x' };
    const { report, out } = await pack(await folderOf([photo()], locks));
    expect(errorCodes(report)).to.deep.equal([]);
    expect([...(await unzip(out)).keys()].filter((path) => path.includes('~'))).to.deep.equal([]);
  });

  it('says how to choose between two catalogues of one name', async () => {
    const [folder, elsewhere] = [await folderOf([photo()]), await folderOf([photo()])];
    const catalogues = ['--catalogue', join(elsewhere, '目录.csv'), '--profile', 'gd-photo'];
    const { status, report } = await pack(folder, { catalogues });
    expect(status).to.equal(2);
    expect(report.error.messages.en).to.include(elsewhere).and.include('whole path');
  });

  for (const [algorithm, digest] of [
    ['rsa', 'sha256'],
    ['ecdsa', 'sha256'],
    ['sm2', 'sm3'],
  ]) {
    it(`makes a package that is accepted, with a new ${algorithm} key`, async () => {
      const { out, cert } = await pack(await folderOf([photo(1), photo(2)]), { algorithm });
      expect((await unzip(out)).get('package.xml').toString()).to.include(`digest="${digest}:`);
      expect((await (await newHome({ cert })).ingest(out)).records).to.have.length(2);
    });
  }

  it('leaves out the key, litter and its own output, and takes a note as a note', async () => {
    const folder = await folderOf([photo()], {
      '说明文件.txt': '说明',
      'files/Thumbs.db': 'x',
      '.DS_Store': 'x',
    });
    const { out } = await pack(folder, { keys: folder });
    const files = await unzip(out);
    expect([...files.keys()]).to.have.members([
      'package.xml',
      '目录.csv',
      'files/X034-ZP-2024-001-0001.jpg',
      '说明文件.txt',
    ]);
    expect(files.get('package.xml').toString()).to.match(/<file [^>]*path="说明文件.txt" role="other"/);
  });

  it('takes several catalogues, from inside the folder or outside', async () => {
    const [folder, outside] = [await folderOf([photo()]), join(tempFolder(), 'ZP.xml')];
    writeFileSync(outside, catalogueXml([example('henan-print')]));
    const catalogues = [
      '--catalogue',
      '目录.csv',
      '--profile',
      'gd-photo',
      '--catalogue',
      outside,
      '--profile',
      'henan-print',
    ];
    const { out, cert } = await pack(folder, { catalogues });
    expect((await (await newHome({ cert })).ingest(out)).records).to.have.length(2);
  });

  it('writes nothing when the folder has faults, and names them all', async () => {
    const folder = await folderOf([photo(1, { 照片标题: '' })], { 'extra.jpg': await cameraJpeg() });
    symlinkSync(join(folder, 'extra.jpg'), join(folder, 'link.jpg'));
    const { status, report, out } = await pack(folder);
    expect(status).to.equal(1);
    expect(errorCodes(report)).to.have.members(['element.missing', 'file.unclaimed', 'file.cannot-pack']);
    expect(existsSync(out)).to.equal(false);
  });
});

describe('check', () => {
  const check = (...args: string[]) => cli(['check', ...args, '--home', tempFolder(), '--json']);
  const outcomeOf = (report, check: string) => report.checks.find(({ id }) => id === check).outcome;

  it('runs no file check on a bare catalogue, and demands nothing that would be captured', async () => {
    const { status, json } = await check(
      join(await folderOf([photo()]), '目录.csv'),
      '--profile',
      'gd-photo',
      '--values',
    );
    expect([status, json.status]).to.deep.equal([0, 'accepted']);
    for (const id of ['signature', 'digests', 'file-links', 'content-decodes'])
      expect(outcomeOf(json, id), id).to.equal('not-run');
    expect(json.findings.filter(({ element }) => element?.startsWith('B'))).to.deep.equal([]);
    expect(json.records[0].elements)
      .to.deep.include({ A17: ['2024-03-12'] })
      .and.not.have.property('B15');
  });

  it('captures values from the files when it is given them', async () => {
    const folder = await folderOf([photo()]);
    const { json } = await check(
      join(folder, '目录.csv'),
      '--profile',
      'gd-photo',
      '--files',
      folder,
      '--values',
    );
    expect(outcomeOf(json, 'content-decodes')).to.equal('passed');
    expect(json.records[0].elements.B15).to.deep.equal(['64']);
  });

  it('gives the row and column of a fault, and a marked workbook that has the same records', async () => {
    const [folder, marked] = [
      await folderOf([photo(1), photo(2, { 开放状态: '开方' })]),
      join(tempFolder(), 'marked.xlsx'),
    ];
    const first = await check(
      join(folder, '目录.csv'),
      '--profile',
      'gd-photo',
      '--marked',
      marked,
      '--values',
    );
    expect(first.status).to.equal(1);
    expect(errorsOf(first.json)[0]).to.include({ element: 'A31', row: 3, column: 'M', suggestion: '开放' });
    const second = await check(marked, '--profile', 'gd-photo', '--values');
    expect(second.json.records).to.deep.equal(first.json.records);
  });

  it('judges a package as the home would, and stores nothing', async () => {
    const [home, file] = [await newHome(), await makeTransfer()];
    const before = home.filesIn('.');
    expect(outcomeOf(await home.json('check', file), 'certificate')).to.equal('passed');
    expect(home.filesIn('.')).to.deep.equal(before);
    expect(await home.json('transfer', 'list')).to.deep.equal([]);
    await home.ingest(file);
    expect((await home.json('check', file)).findings.map(({ code }) => code)).to.include(
      'package.already-accepted',
    );
    expect(errorCodes((await home.run('check', await makeTransfer(), '--json')).json)).to.deep.equal([
      'record.already-held',
    ]);
  });

  it('checks a package without a home, less its certificate', async () => {
    const html = join(tempFolder(), 'report.html');
    const { json } = await check(await makeTransfer(), '--html', html);
    expect([outcomeOf(json, 'signature'), outcomeOf(json, 'certificate')]).to.deep.equal([
      'passed',
      'not-run',
    ]);
    expect(readFileSync(html, 'utf8')).to.include('Dry run passed');
  });

  it('asks for the profile of a bare catalogue', async () => {
    const { status, stderr } = await check(join(await folderOf([photo()]), '目录.csv'));
    expect(status).to.equal(2);
    expect(stderr).to.include('--profile').and.include('gd-photo');
  });
});

describe('init', () => {
  it('keeps the seal key private, and never makes a home twice', async () => {
    const { home, run } = await newHome();
    const key = join(home, 'certs/seal.key.pem');
    const before = readFileSync(key);
    expect(statSync(key).mode & 0o777).to.equal(0o600);
    expect((await run('init', '--code', '1', '--name', 'x')).status).to.equal(2);
    expect(readFileSync(key)).to.deep.equal(before);
  });
});
