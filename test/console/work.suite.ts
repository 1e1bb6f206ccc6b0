import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import { addCertificate } from '../../src/agencies/certificates.js';
import { generateIdentity } from '../../src/trust/keygen.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { daysFromNow, testIdentity } from '../support/identities.js';
import { serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { attributesOf, csvFile, signedIn, visitor } from './client.js';

const codeOf = (n: number) => photo(n).档号;
const cellsOf = (bytes: Buffer) => {
  const { Sheets, SheetNames } = XLSX.read(bytes);
  return XLSX.utils.sheet_to_csv(Sheets[SheetNames[0]]);
};

/** The pages behind which there is work to do, on the database of `environment`. */
export function workSuite(environment: () => Promise<object>) {
  let home, server, clerk, staff, first;
  before(async () => {
    home = await newHome({ env: await environment(), settings: { storage: { replicas: [tempFolder()] } } });
    first = await home.ingest({
      records: [photo(1), photo(2, { 开放状态: '控制' }), photo(3, { 开放状态: '控制' })],
    });
    server = await serve(home);
    [clerk, staff] = [await signedIn(server, 'clerk'), await signedIn(server, 'admin')];
  });
  after(() => server.stop());

  const check = async (catalogue: File) =>
    (await clerk.post('/checks', { profile: 'gd-photo', catalogue })).location;
  const shown = (n: number) => home.json('show', codeOf(n));

  it('pages a report of more than 10,000 findings by cause and by record, errors first, losing none', async () => {
    const records = Array.from({ length: 3400 }, (_, n) =>
      photo(n + 10, { 照片标题: '', 密级: '一般', 年度: '去年' }),
    );
    const address = await check(csvFile(records));
    const open = async (query: string) => {
      const answer = await clerk.request(`${address}?${query}`);
      expect(answer.page.length, query).to.be.below(150_000);
      return answer;
    };
    const { words, page } = await open('');
    expect(words).to.include('10,200 处错误').and.include('查看全部 3,400 条');
    const tones = [...page.matchAll(/<li class="(bad|warn)"/g)].map(([, tone]) => tone);
    expect(tones).to.deep.equal(tones.toSorted()).and.have.length.at.least(9);
    expect((await open('by=cause&group=2&page=34')).words)
      .to.include('第 34 页，共 34 页')
      .and.include(codeOf(3409));
    expect((await open('by=record')).words)
      .to.include(codeOf(10))
      .and.not.include(codeOf(30));
    expect((await open('by=record&page=170')).words).to.include(codeOf(3409));
    expect(cellsOf((await clerk.request(`${address}/marked.xlsx`)).bytes))
      .to.include(codeOf(3409))
      .and.include('不在值域内');
  });

  it('checks whatever a clerk offers, and says what is wrong with it', async () => {
    for (const [file, words] of [
      [csvFile([photo(4)]), '预检通过'],
      [csvFile([photo(1)]), '馆藏中已有'],
      [new File([readFileSync(await makeTransfer({ records: [photo(4)] }))], '移交包.zip'), '预检通过'],
      [
        new File([readFileSync(await makeTransfer({ records: [photo(4, { 密级: '一般' })] }))], '移交包.zip'),
        '下载标注后的目录',
      ],
      [new File([(await clerk.request('/templates/gd-photo.xlsx')).bytes], '空模板.xlsx'), '预检未通过'],
      [new File(['<目录><文件><档号>1</档号></文件>\n<文件>'], '半截.xml'), '预检未通过'],
      [new File(['PK\x03\x04 cut'], `${'长'.repeat(200)}.zip`), '预检未通过'],
      [new File([Buffer.from([0, 159, 146, 150])], '..\\..\\a.bin'), '预检未通过'],
      [new File([], '空.csv'), '预检未通过'],
    ]) {
      const answer = await clerk.request(await check(file));
      expect(answer.words, file.name).to.include(words);
      const marked = attributesOf(answer.page, 'href').find((href) => href.endsWith('marked.xlsx'));
      if (marked) expect(cellsOf((await clerk.request(marked)).bytes), file.name).to.include('档号');
    }
  });

  it("keeps an account's last ten checks, for a day", async () => {
    const { db } = server.gateway;
    const address = await check(csvFile([photo(4)]));
    expect(await db.selectFrom('dry_runs').select('id').execute()).to.have.length(10);
    await db.updateTable('dry_runs').set({ expires: '2020-01-01T00:00:00Z' }).execute();
    expect((await clerk.request(address)).status).to.equal(404);
  });

  it('marks the catalogue of a rejected transfer', async () => {
    const { body } = await server.post(await makeTransfer({ records: [photo(4, { 密级: '一般' })] }));
    expect(cellsOf((await clerk.request(`/transfers/${body.id}/marked.xlsx?lang=zh`)).bytes)).to.include(
      '不在值域内',
    );
    expect((await staff.request(`/transfers/${body.id}/export`)).status).to.equal(404);
    expect((await clerk.request(`/transfers/${first.id}/marked.xlsx`)).words).to.include('已不在网关上');
  });

  it('revises only what was changed, keeps what was typed when it is wrong, and refuses a stale form', async () => {
    const address = `/holdings/revise?code=${codeOf(1)}`;
    const { page } = await staff.request(address);
    const untouched = Object.fromEntries(
      [...page.matchAll(/name="(element-\w+)"\s+value="([^"]*)"/g)].map(([, name, value]) => [name, value]),
    );
    const send = (changes) => staff.post(address, { ...untouched, version: '1', reason: '笔误', ...changes });
    expect(untouched).to.include({ 'element-A12': photo(1).照片标题 });
    expect((await send({})).words).to.include('没有改动');
    const wrong = await send({ 'element-A12': '新题名', 'element-A27': '一般' });
    expect([
      wrong.status,
      wrong.page.includes('value="新题名"'),
      wrong.words.includes('不在值域内'),
    ]).to.deep.equal([422, true, true]);

    const before = await shown(1);
    expect((await send({ 'element-A12': '新题名' })).status).to.equal(303);
    const after = await shown(1);
    expect([after.elements.A12, after.elements.A27]).to.deep.equal([['新题名'], before.elements.A27]);
    expect(after.history.at(-1)).to.include({ by: '示例admin', reason: '笔误' });
    expect((await send({ 'element-A12': '另一个题名' })).status).to.equal(409);
    expect((await staff.request(`/holdings/record?code=${codeOf(1)}&version=1`)).words).to.include(
      photo(1).照片标题,
    );
  });

  it('opens all the matches of a search only if they are as many as were seen', async () => {
    const decide = (expected: string) =>
      staff.post('/holdings/decide?access=controlled', {
        scope: 'all',
        expected,
        decision: 'open',
        reason: '鉴定',
      });
    expect((await staff.post('/holdings/choose?access=controlled', { scope: 'all' })).page).to.include(
      'name="expected" value="2"',
    );
    expect([(await decide('1')).status, (await shown(2)).access]).to.deep.equal([409, 'controlled']);
    expect((await decide('2')).words).to.include('已为 2 件');
    expect([(await shown(1)).version, (await shown(2)).access, (await shown(3)).access]).to.deep.equal([
      2,
      'open',
      'open',
    ]);
  });

  it('revises from a table, wholly or not at all', async () => {
    const send = (codes: string[]) =>
      staff.post('/holdings/table', {
        decision: 'close',
        reason: '鉴定',
        table: csvFile(codes.map((档号) => ({ 档号, 摄影地点: '东岭' }))),
      });
    const refused = await send([codeOf(2), codeOf(99)]);
    expect([
      refused.status,
      refused.words.includes('馆藏中没有此档号'),
      (await shown(2)).access,
    ]).to.deep.equal([422, true, 'open']);
    await send([codeOf(2)]);
    expect(await shown(2)).to.include({ access: 'controlled', version: 3 });
  });

  it('exports what verifies, and logs it', async () => {
    const file = join(tempFolder(), 'export');
    for (const address of [
      `/holdings/export?code=${codeOf(2)}&evidence=yes`,
      `/holdings/export?code=${codeOf(2)}&format=eep`,
      `/transfers/${first.id}/export`,
    ]) {
      writeFileSync(file, (await staff.request(address)).bytes);
      expect(await home.json('verify', file), address).to.include({ intact: true, trusted: true });
    }
    expect((await staff.request('/holdings/catalogue?format=csv&access=controlled')).page)
      .to.include(codeOf(2))
      .and.not.include(codeOf(1));
    const { words } = await staff.request('/log?actor=account:admin&lang=en');
    for (const action of ['record.exported', 'transfer.exported', 'catalogue.exported'])
      expect(words).to.include(action);
    await staff.request('/?lang=zh');
  });

  it('tells intact from trusted, and takes a further certificate', async () => {
    const { signer, certPem } = await testIdentity('示例外单位');
    const file = new File([readFileSync(await makeTransfer({ signer }))], 'a.zip');
    expect((await staff.post('/verify', { file })).words)
      .to.include('完好，但签名不可信')
      .and.include('示例外单位');
    expect((await staff.post('/verify', { file, trusted: new File([certPem], 'a.pem') })).words).to.include(
      '完好，且签名可信',
    );
    expect(
      (await staff.post('/verify', { file, trusted: new File(['no certificate'], 'a.pem') })).status,
    ).to.equal(400);
  });

  it('shows the holdings, the transfers, the audit, the replicas and what is about to expire', async () => {
    const { certPem } = await generateIdentity({
      name: '示例将到期',
      algorithm: 'ecdsa',
      notAfter: daysFromNow(10),
    });
    await addCertificate(server.gateway.db, 'X034', certPem, 'test');
    await home.run('audit');
    const { words, page } = await staff.request('/dashboard');
    for (const part of [
      '3 馆藏档案 2 已开放',
      '全宗 合计 2024 X034 3 3',
      '查看巡检结果',
      server.gateway.replicas[0].location,
      '还剩 10 天',
      '示例将到期',
    ])
      expect(words).to.include(part);
    expect(
      attributesOf(page, 'aria-label').filter((label) => label.endsWith('接收 1，退回 1')),
    ).to.have.length(1);
  });

  it("shows what was harvested with a partner's token to staff only", async () => {
    const other = await newHome({ code: '444002' });
    await other.ingest({ records: [photo(7, { 照片标题: '邻馆的控制档案', 开放状态: '控制' })] });
    const source = await serve(other);
    try {
      const { token } = await other.json('partner', 'add', '本馆', '--fonds', 'X034');
      await staff.post('/sources', { name: 'next', url: `${source.url}/oai`, token });
      await home.json('harvest', `${source.url}/oai`, '--name', 'next');
    } finally {
      await source.stop();
    }
    expect((await staff.request('/sources/next')).page).not.to.include('partner_');
    const address = attributesOf((await staff.request('/holdings?source=next')).page, 'href').find((href) =>
      href.startsWith('/harvested'),
    );
    expect((await staff.request(address)).words).to.include('邻馆的控制档案');
    for (const client of [clerk, visitor(server.url)])
      expect((await client.request(address)).status).to.equal(404);
  });
}
