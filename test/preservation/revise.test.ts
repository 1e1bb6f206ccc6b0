import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { example } from '../support/examples.js';
import { errorCodes, errorsOf, newHome, photo } from '../support/home.js';
import { tempFolder } from '../support/tools.js';
import { unzipBag } from '../support/unzip.js';

const [ONE, TWO, THREE] = [1, 2, 3].map((n) => photo(n).档号);

function table(body: string) {
  const file = join(tempFolder(), '鉴定.csv');
  writeFileSync(file, body);
  return file;
}

describe('revise', () => {
  let home;
  const revise = (...args: string[]) =>
    home.run('revise', ...args, '--reason', '鉴定意见', '--by', '鉴定组', '--json');
  const published = async () => (await home.json('search')).hits.map(({ code }) => code).sort();
  beforeEach(async () => {
    home = await newHome({ settings: { intake: { allowClassified: true } } });
    await home.ingest({
      records: [photo(1), photo(2, { 开放状态: '控制' }), photo(3, { 密级: '秘密', 开放状态: '控制' })],
    });
  });

  it('seals a version that says who, when and why, names the one before, and copies no content', async () => {
    const before = await home.json('show', ONE);
    const bytes = readFileSync(join(home.home, before.package));
    expect((await revise(ONE, '--set', 'A12=新标题 = <一>', '摄影地点=')).status).to.equal(0);
    const after = await home.json('show', ONE);
    expect(after.elements)
      .to.deep.include({ A12: ['新标题 = <一>'] })
      .and.not.have.property('A18');
    expect(after.elements.C2).to.include('鉴定组');
    expect(after.history[1]).to.include({ action: 'revise', by: '鉴定组', reason: '鉴定意见' });
    const bag = await unzipBag(join(home.home, after.package));
    expect([...bag.keys()].filter((name) => name.endsWith('.jpg'))).to.deep.equal([]);
    expect(bag.get('package.xml').toString()).to.include(`<previous>${before.versions[0].digest}</previous>`);
    expect(bag.get('data/metadata/premis.xml').toString())
      .to.include('鉴定组')
      .and.include('鉴定意见')
      .and.include(after.history[1].time);
    expect(readFileSync(join(home.home, before.package))).to.deep.equal(bytes);
    expect((await home.json('show', ONE, '--version', '1')).elements).to.deep.equal(before.elements);
  });

  it('refers a third version to the package that really holds the content', async () => {
    await revise(ONE, '--close');
    await revise(ONE, '--open');
    const { package: path, versions } = await home.json('show', ONE);
    expect((await unzipBag(join(home.home, path))).get('package.xml').toString()).to.include(
      `package="${versions[0].digest}"`,
    );
  });

  it('opens, closes, declassifies, withdraws and restores', async () => {
    await revise(TWO, '--open');
    await revise(ONE, '--close');
    expect((await revise(THREE, '--open')).json.findings.map(({ code }) => code)).to.include(
      'record.stays-closed',
    );
    expect(await published()).to.deep.equal([TWO]);
    await revise(THREE, '--declassify');
    await revise(TWO, '--withdraw');
    expect(await published()).to.deep.equal([THREE]);
    await revise(TWO, '--restore');
    expect(await published()).to.deep.equal([TWO, THREE]);
    expect((await home.json('show', THREE)).history.map(({ action }) => action)).to.deep.equal([
      'accept',
      'appraise',
      'declassify',
    ]);
  });

  it('closes a record of a profile that calls its marker by the other name', async () => {
    const [{ code }] = (await home.ingest({ profile: 'henan-print', records: [example('henan-print')] }))
      .records;
    await revise(code, '--close');
    expect((await home.json('show', code)).elements.KZBS).to.deep.equal(['控制']);
    expect(await published()).to.deep.equal([ONE]);
  });

  it('changes nothing that the profile forbids', async () => {
    for (const change of ['A12=', 'A27=一般', 'A4=X034-9', 'B15=1', '照片标提=x']) {
      const { status, json } = await revise(ONE, '--set', change);
      expect([status, errorCodes(json)[0].split('.')[0]], change).to.deep.equal([1, 'element']);
    }
    expect(await home.json('show', ONE)).to.include({ version: 1 });
  });

  it('revises many from a table in one commit, or none of them', async () => {
    const faulty = await revise('--table', table(`档号,开放状态\n${ONE},控制\nX034-9,开放\n${TWO},开方\n`));
    expect(errorsOf(faulty.json).map(({ code, row }) => [code, row])).to.deep.equal([
      ['record.not-held', 3],
      ['element.value', 4],
    ]);
    expect(await published()).to.deep.equal([ONE]);
    await revise('--table', table(`2026年开放鉴定结果\n档号,开放状态\n${ONE},控制\n${TWO},开放\n`));
    expect(await published()).to.deep.equal([TWO]);
    await revise('--table', table(`档号\n${ONE}\n${TWO}\n`), '--open');
    expect(await published()).to.deep.equal([ONE, TWO]);
    expect(home.filesIn('packages-out/_chain')).to.have.length(3);
  });

  it('keeps both of two concurrent revisions, and refuses one made from a stale version', async () => {
    const results = await Promise.all([revise(ONE, '--set', 'A12=甲'), revise(ONE, '--set', 'A40=乙')]);
    expect(results.map(({ json }) => json.version)).to.have.members([2, 3]);
    expect((await home.json('show', ONE)).elements).to.deep.include({ A12: ['甲'], A40: ['乙'] });
    expect((await revise(ONE, '--set', 'A12=丙', '--if-version', '2')).json.error.kind).to.equal('conflict');
    expect(await home.json('show', ONE)).to.include({ version: 3 });
  });
});
