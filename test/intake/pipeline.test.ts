import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CHECKS } from '../../src/common/checks.js';
import { cli } from '../support/cli.js';
import { example, EXAMPLE_PROFILES } from '../support/examples.js';
import {
  catalogueXml,
  errorCodes,
  errorsOf,
  filesFor,
  makeTransfer,
  newHome,
  photo,
} from '../support/home.js';
import { testSigner } from '../support/identities.js';
import { cameraJpeg, windowsProgram } from '../support/media.js';
import { tempFolder } from '../support/tools.js';
import { unzip, unzipBag } from '../support/unzip.js';
import { buildZip } from '../support/zips.js';

/** The package again, with some of its files changed after signing. */
async function tampered(file: string, change: (files: Map<string, Buffer>) => void) {
  const files = await unzip(file);
  change(files);
  const out = join(tempFolder(), 'tampered.zip');
  writeFileSync(out, buildZip([...files].map(([name, data]) => ({ name, data, method: 8 }))));
  return out;
}

describe('intake', () => {
  let home;
  beforeEach(async () => (home = await newHome()));

  it('seals each record as a bag that holds its content byte for byte', async () => {
    const picture = await cameraJpeg({ width: 80, height: 60 });
    const report = await home.ingest({
      records: [photo(1, { 计算机文件名: 'a #1+%.JPG' })],
      files: { '照片/A #1+%.jpg': picture },
    });
    const [record] = report.records;
    expect(record.identifier).to.equal('oai:archive-444001.local:X034-ZP-2024-001-0001');
    expect(record.package).to.match(/^packages-out\/X034\/ZP\/2024\/X034-ZP-2024-001-0001\/[^/]+\.zip$/);
    const bag = await unzipBag(join(home.home, record.package));
    expect(bag.get('data/content/照片/A #1+%.jpg')).to.deep.equal(picture);
    expect(bag.get('package.xml').toString()).to.include(report.transfer.digest);

    const shown = await home.json('show', 'x034－ZP-2024-001-0001');
    expect(shown).to.include({ code: record.code, profile: 'gd-photo', version: 1, package: record.package });
    expect(shown.elements).to.deep.include({ B15: ['80'], B14: ['60'], A2: ['444001'] });
    expect(shown.origins).to.deep.include({ A12: ['declared'], B15: ['captured'], A2: ['assigned'] });
  });

  it("keeps the agency's package.xml, catalogue and notes in the transfer package", async () => {
    const file = await makeTransfer({ others: { '说明文件.txt': '说明' } });
    await home.ingest(file);
    const [sent, kept] = [
      await unzip(file),
      await unzip(join(home.home, 'packages-out/_chain/000000001.zip')),
    ];
    expect(kept.get('submission/package.xml')).to.deep.equal(sent.get('package.xml'));
    for (const name of ['目录.xml', '说明文件.txt'])
      expect(kept.get(`submission/files/${name}`)).to.deep.equal(sent.get(name));
    expect(kept.get('receipt.xml').toString()).to.include('<status>accepted</status>');
  });

  for (const profile of EXAMPLE_PROFILES) {
    it(`accepts the example of ${profile}, and its packages verify`, async () => {
      const report = await home.ingest({ profile, records: [example(profile, 1), example(profile, 2)] });
      expect(report.records).to.have.length(2);
      for (const path of [report.records[1].package, 'packages-out/_chain/000000001.zip']) {
        expect(await home.json('verify', join(home.home, path))).to.include({ intact: true, trusted: true });
      }
    });
  }

  it('never gives two records one 唯一标识符', async () => {
    const identifiers = [];
    for (const numbers of [[1, 2], [3]]) {
      const { records } = await home.ingest({
        profile: 'dat54',
        records: numbers.map((n) => example('dat54', n)),
      });
      for (const { code } of records) identifiers.push(...(await home.json('show', code)).elements.M4);
    }
    expect(new Set(identifiers).size).to.equal(3);
  });

  it('has a row for every check, and none passes without examining something', async () => {
    const { checks } = await home.ingest({ profile: 'henan-print', records: [example('henan-print')] });
    expect(checks.map(({ id }) => id)).to.deep.equal(Object.keys(CHECKS));
    for (const { id, outcome, examined } of checks)
      if (outcome === 'passed') expect(examined, id).to.be.above(0);
    const outcomes = Object.fromEntries(checks.map(({ id, outcome }) => [id, outcome]));
    expect(outcomes).to.include({ signature: 'passed', viruses: 'not-run', 'content-decodes': 'not-run' });
  });

  it('rejects a transfer whole, with every fault in one report, beside a signed receipt', async () => {
    const records = [photo(1), photo(2, { 照片标题: undefined }), photo(3, { 密级: '一般' })];
    const files = { ...(await filesFor('gd-photo', records)), 'stray.jpg': await cameraJpeg() };
    const file = await makeTransfer({
      records,
      files,
      recordCount: 4,
      others: { 'setup.exe': windowsProgram() },
    });
    const result = await home.run('ingest', file, '--json');
    const report = result.json;
    expect(result.status).to.equal(1);
    expect(errorCodes(report)).to.have.members([
      'package.record-count',
      'element.missing',
      'element.value',
      'file.unclaimed',
      'file.executable',
    ]);
    expect(home.filesIn('packages-out')).to.deep.equal([]);
    const kept = (suffix) => join(home.home, 'packages-in/rejected', report.id + suffix);
    expect(readFileSync(kept('.zip'))).to.deep.equal(readFileSync(file));
    expect(JSON.parse(readFileSync(kept('.report.json'), 'utf8')).findings).to.have.length(
      report.findings.length,
    );
    expect(readFileSync(kept('.report.txt'), 'utf8'))
      .to.include('已退回')
      .and.include('Rejected');
    expect(await home.json('verify', kept('.receipt.xml'))).to.include({ intact: true, trusted: true });
  });

  it('judges a rejected id afresh, and refuses an accepted one for other content', async () => {
    expect(
      (await home.offer({ id: 'A', records: [photo(1, { 年度: undefined, 摄影时间: '2024-02-30' })] }))
        .status,
    ).to.equal('rejected');
    await home.ingest({ id: 'A' });
    expect(errorCodes(await home.offer({ id: 'A', records: [photo(2)] }))).to.deep.equal(['package.id-used']);
  });

  it('answers a package sent again with its first report, but only if its files are whole', async () => {
    const file = await makeTransfer();
    const first = await home.ingest(file);
    const stored = home.filesIn('packages-out');
    expect(await home.ingest(await tampered(file, () => undefined))).to.deep.equal(first);
    const altered = await tampered(file, (files) => (files.get('files/X034-ZP-2024-001-0001.jpg')[200] ^= 1));
    expect(errorCodes(await home.offer(altered))).to.deep.equal(['file.digest-mismatch']);
    expect(home.filesIn('packages-out')).to.deep.equal(stored);
  });

  it('blames a missing or altered file once, and not its record as well', async () => {
    const file = await makeTransfer({ records: [photo(1), photo(2)] });
    const report = await home.offer(
      await tampered(file, (files) => {
        files.delete('files/X034-ZP-2024-001-0001.jpg');
        files.get('files/X034-ZP-2024-001-0002.jpg')[200] ^= 1;
      }),
    );
    expect(errorCodes(report)).to.have.members(['file.missing', 'file.digest-mismatch']);
  });

  it('blames an ambiguous name once, and not each candidate as well', async () => {
    const files = { '1/a.jpg': await cameraJpeg(), '2/a.jpg': await cameraJpeg() };
    const report = await home.offer({ records: [photo(1, { 计算机文件名: 'a.jpg' })], files });
    expect(errorCodes(report)).to.deep.equal(['file.ambiguous']);
  });

  it('takes a large compressed file, which cannot be read in place', async () => {
    const body = Buffer.from('示例正文\n'.repeat(1_500_000));
    const file = await makeTransfer({
      profile: 'dat46',
      records: [example('dat46')],
      files: { 'X034-WS-2024-Y-0001.txt': body },
    });
    const { records } = await home.ingest(await tampered(file, () => undefined));
    const bag = await unzipBag(join(home.home, records[0].package));
    expect(bag.get('data/content/X034-WS-2024-Y-0001.txt').equals(body)).to.equal(true);
    expect(home.filesIn('var/tmp')).to.deep.equal([]);
  });

  it('refuses an archival code that is held, however it is spelt', async () => {
    await home.ingest({ profile: 'dat54', records: [example('dat54')] });
    const again = example('dat54', 1, { 档号: 'Ｘ034-zp•2024-001-00001' });
    expect(errorCodes(await home.offer({ profile: 'dat54', records: [again] }))).to.include(
      'record.already-held',
    );
  });

  it("refuses a record outside the agency's fonds, and says nothing of whether it is held", async () => {
    await home.ingest();
    await home.addAgency('X035', { fonds: 'X035,X036' });
    await home.addAgency('X040', { fonds: 'X040' });
    expect(errorCodes(await home.offer({ agency: 'X035' }))).to.deep.equal(['record.outside-fonds']);
    const anothers = example('dat54', 1, { 档号: 'X036-ZP·2024-001-00001' });
    expect(
      errorCodes(await home.offer({ agency: 'X040', profile: 'dat54', records: [anothers] })),
    ).to.deep.equal(['record.outside-fonds']);
    await home.ingest({ agency: 'X035', profile: 'dat54', records: [anothers] });
  });

  it('judges an archival code by its own first part, where the record names no fonds', async () => {
    await home.addAgency('X040', { fonds: 'X040' });
    const offer = (档号: string) =>
      home.offer({ agency: 'X040', profile: 'dat54', records: [example('dat54', 1, { 档号 })] });
    expect(errorCodes(await offer('J102-ZP·2024-001-00001'))).to.deep.equal(['record.outside-fonds']);
    for (const code of ['ZP·2024-001-00001', '2024-001-00001', 'A444-X040-ZP-00001']) {
      expect((await offer(code)).records[0].package, code).to.match(/^packages-out\/X040\//);
    }
  });

  const refused = {
    'package.wrong-archive': () => ({ archive: '410001' }),
    'certificate.unknown-agency': () => ({ agency: 'X999' }),
    'certificate.not-registered': async () => ({ signer: await testSigner('X034', 'rsa') }),
    'catalogue.empty': () => ({ records: [] }),
    'catalogue.unknown-profile': () => ({ profile: 'hunan', files: {} }),
    'record.classified': () => ({ records: [photo(1, { 密级: '秘密', 开放状态: '控制' })] }),
    'record.duplicate': () => ({ records: [photo(1), photo(1)] }),
  };
  for (const [code, options] of Object.entries(refused)) {
    it(`rejects with ${code}, in both languages`, async () => {
      const report = await home.offer(await options());
      const finding = errorsOf(report).find((each) => each.code === code);
      expect(finding?.messages.zh, JSON.stringify(errorCodes(report))).to.match(/\p{Script=Han}/u);
      expect(finding.message).to.include(finding.messages.en);
      expect(report.checks.find(({ id }) => id === finding.check).outcome).to.equal('failed');
    });
  }

  it('tells a signer who is not the agency nothing of the holdings', async () => {
    await home.ingest({ id: 'A' });
    const report = await home.offer({ id: 'A', signer: await testSigner('X034', 'rsa') });
    expect(errorCodes(report)).to.deep.equal(['certificate.not-registered']);
  });

  it("rejects what is no package, and the archive's own packages", async () => {
    const { records } = await home.ingest();
    expect(errorCodes(await home.offer(join(home.home, records[0].package)))).to.deep.equal([
      'package.not-a-submission',
    ]);
    for (const body of ['', 'words', catalogueXml([photo()])]) {
      const file = join(tempFolder(), 'x.zip');
      writeFileSync(file, body);
      expect(errorCodes(await home.offer(file))[0]).to.match(/^package\./);
    }
  });

  it('takes state secrets only where the settings allow, and declassified ones anywhere', async () => {
    await home.ingest({ records: [photo(1, { 密级: '机密', 解密标识: '已解密' })] });
    expect(await home.json('show', photo(1).档号)).to.include({ access: 'open' });
    home.configure({ intake: { allowClassified: true } });
    await home.ingest({ records: [photo(2, { 密级: '机密' })] });
    expect(await home.json('show', photo(2).档号)).to.include({ access: 'closed' });
  });

  it('keeps any archival code inside its own folder of the store', async () => {
    const codes = ['../../x', '_chain', 'a/b\\c', 'CON', '档'.repeat(70)];
    const records = codes.map((档号) => example('dat54', 1, { 档号, 聚合层次: '件', 计算机文件名: 'a.jpg' }));
    const report = await home.ingest({ profile: 'dat54', records, files: { 'a.jpg': await cameraJpeg() } });
    for (const { package: path } of report.records)
      expect(path).to.match(/^packages-out\/X034\/ZP\/2024\/[^/\\._][^/\\]*\/v1\.\w+\.zip$/);
    expect(home.filesIn('packages-out')).to.have.length(codes.length + 1);
  });

  it('fails, and does not reject, when the fault is its own; the package waits in the queue', async () => {
    const key = join(home.home, 'certs/seal.key.pem');
    renameSync(key, `${key}.away`);
    const result = await home.run('ingest', await makeTransfer(), '--json');
    expect([result.status, result.json.status]).to.deep.equal([2, 'failed']);
    expect(result.json.failure.en).to.include('seal.key.pem');
    expect(home.filesIn('packages-in/received')).to.include(`${result.json.id}.zip`);
  });

  it('shows progress on a terminal, and only there', async () => {
    const shown = await cli(['ingest', await makeTransfer(), '--home', home.home], { terminal: true });
    expect(shown.stderr).to.include('Sealing');
    expect(shown.stdout).to.match(/Accepted: 1 record sealed/);
    expect((await home.run('ingest', await makeTransfer({ records: [photo(2)] }))).stderr).to.equal('');
  });
});

describe('a correction', () => {
  let home;
  const correct = (records, more = {}) => home.offer({ records, correction: '题名有误', ...more });
  beforeEach(async () => {
    home = await newHome();
    await home.ingest({ records: [photo(1), photo(2)] });
  });

  it('seals a new version that refers to unchanged content and holds changed content', async () => {
    const records = [photo(1, { 照片标题: '更正后的标题' }), photo(2)];
    const files = {
      ...(await filesFor('gd-photo', records)),
      'files/X034-ZP-2024-001-0002.jpg': await cameraJpeg({ seed: 9 }),
    };
    const report = await correct(records, { files });
    const [kept, changed] = await Promise.all(
      report.records.map((record) => unzipBag(join(home.home, record.package))),
    );
    expect([...kept.keys()].filter((name) => name.endsWith('.jpg'))).to.deep.equal([]);
    expect(kept.get('package.xml').toString()).to.include('<reference ');
    expect(changed.get('data/content/files/X034-ZP-2024-001-0002.jpg')).to.deep.equal(
      files['files/X034-ZP-2024-001-0002.jpg'],
    );
    const shown = await home.json('show', records[0].档号);
    expect(shown.elements.A12).to.deep.equal(['更正后的标题']);
    expect(shown.history[1]).to.include({
      version: 2,
      action: 'correct',
      reason: '题名有误',
      by: '示例单位X034',
    });
  });

  it("reaches neither another agency's record nor a new one", async () => {
    await home.addAgency('X035');
    expect(errorCodes(await correct([photo(1)], { agency: 'X035' }))).to.deep.equal(['record.not-held']);
    expect(errorCodes(await correct([photo(3)]))).to.deep.equal(['record.not-held']);
  });

  it('undoes neither a closure nor a withdrawal by the archive', async () => {
    await home.json('revise', photo(1).档号, '--close', '--reason', '涉及个人隐私');
    await home.json('revise', photo(2).档号, '--withdraw', '--reason', '版权争议');
    expect(errorCodes(await correct([photo(1)]))).to.deep.equal(['record.closed-by-archive']);
    expect((await correct([photo(1, { 开放状态: '控制' }), photo(2)])).status).to.equal('accepted');
    expect(errorCodes(await correct([photo(1)]))).to.deep.equal(['record.closed-by-archive']);
    expect(await home.json('show', photo(2).档号)).to.include({ version: 3, withdrawn: true });
  });
});
