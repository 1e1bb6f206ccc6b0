import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { filesFor, makeTransfer, newHome, photo } from '../support/home.js';
import { cameraJpeg } from '../support/media.js';
import { tempFolder } from '../support/tools.js';
import { code, filledHome, flip, IN_THE_PICTURE, link, unpack } from './holdings.js';

const out = (name = 'out.zip') => join(tempFolder(), name);

describe('export', () => {
  let home;
  before(async () => (home = await filledHome()));

  it('resolves the references of a revised record, and verifies', async () => {
    const file = out();
    const result = await home.json('export', code(2), '--out', file);
    expect(result).to.include({ version: 2, evidence: true });
    expect(result.note).to.include("names the transfer's other files");
    const { manifest, files } = await unpack(file);
    expect(manifest).to.deep.include({ kind: 'export', references: [] });
    const [[path, bytes]] = Object.entries(await filesFor('gd-photo', [photo(2)]));
    expect(files[`data/content/${path}`]).to.deep.equal(bytes);
    const verdict = await home.json('verify', file);
    expect(verdict.signatures.map(({ role, trusted }) => [role, trusted])).to.deep.equal([
      ['seal', true],
      ['agency', true],
    ]);
  });

  it('never holds the catalogue, and without evidence says nothing of other records', async () => {
    const [whole, bare] = [out(), out()];
    await home.json('export', code(1), '--out', whole);
    await home.json('export', code(1), '--no-evidence', '--out', bare);
    const naming = Object.entries((await unpack(whole)).files).filter(([, bytes]) => bytes.includes(code(2)));
    expect(naming.map(([path]) => path)).to.deep.equal(['evidence/package.xml']);
    expect(readFileSync(bare).includes(code(2))).to.equal(false);
    expect(await home.json('verify', bare)).to.include({ intact: true, trusted: true });
  });

  it('gives an earlier version', async () => {
    const file = out();
    await home.json('export', code(2), '--version', '1', '--out', file);
    expect((await unpack(file)).manifest.record.version).to.equal(1);
  });

  for (const [version, kind] of [
    ['1', '原始型'],
    ['2', '修改型'],
  ]) {
    it(`writes version ${version} as an EEP of ${kind}`, async () => {
      const file = out('out.xml');
      await home.json('export', code(2), '--version', version, '--format', 'eep', '--out', file);
      expect(/<封装包类型>(.*?)</.exec(readFileSync(file, 'utf8'))[1]).to.equal(kind);
      expect(await home.json('verify', file)).to.include({ intact: true, trusted: true });
    });
  }

  it('is logged', async () => {
    await home.json('export', code(3), '--out', out());
    await home.json('export', '--transfer', home.first.id, '--out', out());
    const rows = await home.withGateway(({ db }) => db.selectFrom('log').selectAll().orderBy('id').execute());
    expect(rows.slice(-2).map(({ action, subject }) => [action, subject])).to.deep.equal([
      ['record.exported', code(3)],
      ['transfer.exported', home.first.id],
    ]);
  });

  it('refuses a wrong call, and what is not held', async () => {
    const status = async (...args) => (await home.run('export', ...args, '--out', out())).status;
    const rejected = await home.offer({ records: [photo(1)] });
    expect(await status()).to.equal(2);
    expect(await status(code(1), '--transfer', home.first.id)).to.equal(2);
    expect(await status('--transfer', home.first.id, '--format', 'eep')).to.equal(2);
    expect(await status('--transfer', rejected.id)).to.equal(2);
    expect(await status(code(9))).to.equal(1);
    expect(await status(code(1), '--version', '2')).to.equal(1);
    expect(await status('--transfer', 'none')).to.equal(1);
  });

  it('reassembles submissions, corrections and repeats file for file', async () => {
    const own = await newHome();
    const records = [photo(1), photo(2)];
    const files = await filesFor('gd-photo', records);
    const large = Buffer.concat([await cameraJpeg(), Buffer.alloc(2 << 20)]);
    const changed = { ...files, [Object.keys(files)[1]]: large };
    const first = await makeTransfer({ records, others: { '说明 #1.txt': '示例说明' } });
    const sent = [
      first,
      await makeTransfer({ records, files: changed, correction: '更换照片' }),
      await makeTransfer({ records, files: changed, correction: '再次更正' }),
      first,
    ];
    const reports = [];
    for (const file of sent) reports.push(await own.ingest(file));
    const ids = await own.withGateway(({ db }) => db.selectFrom('transfers').selectAll().execute());
    const repeat = ids.find((row) => row.same_as !== null).id;
    for (const [index, id] of [...reports.slice(0, 3).map((report) => report.id), repeat].entries()) {
      const file = out();
      await own.json('export', '--transfer', id, '--out', file);
      expect((await unpack(file)).files).to.deep.equal((await unpack(sent[index])).files);
      expect(await own.json('verify', file)).to.include({ intact: true, trusted: true });
    }
  });

  it('gives back an EEP that came by itself', async () => {
    const [source, eep, file] = [await newHome(), out('in.xml'), out('out.xml')];
    const { example } = await import('../support/examples.js');
    const record = example('dat46', 1);
    await source.ingest({ profile: 'dat46', records: [record] });
    await source.json('export', record['档号'], '--format', 'eep', '--out', eep);
    const other = await newHome({ cert: join(source.home, 'certs/seal.cert.pem') });
    const { id } = await other.ingest(eep);
    await other.json('export', '--transfer', id, '--out', file);
    expect(readFileSync(file)).to.deep.equal(readFileSync(eep));
    expect(await other.json('export', record['档号'], '--out', out())).to.include({ evidence: false });
  });

  it('writes nothing from a damaged package, and names it', async () => {
    const own = await filledHome();
    flip(own.at(own.paths.two), IN_THE_PICTURE);
    for (const args of [[code(2)], [code(2), '--format', 'eep'], ['--transfer', own.first.id]]) {
      const file = out();
      const { status, stderr } = await own.run('export', ...args, '--out', file);
      expect(status).to.equal(1);
      expect(stderr).to.include(own.paths.two.replace('packages-out/', ''));
      expect(readdirSync(dirname(file))).to.deep.equal([]);
    }
    own.lose(link(1));
    const file = out();
    expect((await own.run('export', code(1), '--out', file)).status).to.equal(1);
    await own.json('export', code(1), '--no-evidence', '--out', file);
    expect(existsSync(file)).to.equal(true);
  });
});
