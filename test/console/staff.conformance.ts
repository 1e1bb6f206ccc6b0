import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { csvFile, signedIn } from './client.js';
import { person } from './person.js';

describe('the journey of preservation staff in Chromium, by keyboard', function () {
  this.timeout(600_000);
  let browser, home, server, staff, exported;
  before(async () => {
    home = await newHome({ settings: { storage: { replicas: [tempFolder()] } } });
    await home.ingest({
      records: [photo(1), photo(2, { 开放状态: '控制' }), photo(3, { 开放状态: '控制' })],
    });
    await home.run('audit');
    home.configure({ intake: { review: true, retrySeconds: 3600 } });
    [browser, server] = [await launchBrowser(), await serve(home)];
    await signedIn(server, 'staff');
    for (const [n, title] of [
      [4, '可以接收的移交'],
      [5, '应当退回的移交'],
    ])
      await server.post(await makeTransfer({ records: [photo(n)], title }));
    staff = await person(browser, server.url);
  });
  after(() => Promise.all([browser.close(), server.stop()]));

  it('reads the dashboard and the last audit', async () => {
    await staff.signIn('staff');
    await staff.inspect('dashboard');
    await staff.follow('查看巡检结果');
    await staff.inspect('audit');
  });

  it('returns one transfer with a reason, accepts another, and retries it when it fails', async () => {
    await staff.follow('概览');
    await staff.follow('2 待审核');
    await staff.inspect('queue');
    await staff.follow('应当退回的移交');
    await staff.inspect('transfer-to-review');
    expect(await home.json('verify', await staff.download('下载原移交包'))).to.include({ intact: true });
    await staff.type('退回理由', '请补充人物说明');
    await staff.follow('退回');
    await staff.sees('档案馆退回了此次移交：请补充人物说明');

    const { sealKey } = server.gateway.paths;
    await staff.follow('移交');
    await staff.follow('可以接收的移交');
    renameSync(sealKey, `${sealKey}.away`);
    await staff.follow('接收');
    await staff.sees('seal.key.pem');
    renameSync(`${sealKey}.away`, sealKey);
    await staff.inspect('transfer-failed');
    await staff.follow('立即重试');
    await staff.sees('1 件档案已封装保存');
  });

  it('opens a record, revises it, and exports it', async () => {
    await staff.follow(photo(4).档号);
    await staff.follow('修改著录');
    await staff.inspect('revise');
    await staff.type('照片标题', '改正后的题名');
    await staff.type('理由', '题名有误');
    await staff.follow('封装新版本');
    await staff.sees('第 2 版');
    await staff.press('组件');
    await staff.sees('自动捕获');
    await staff.inspect('held-record');
    expect((await home.json('show', photo(4).档号)).elements.A12).to.deep.equal(['改正后的题名']);
    exported = await staff.download('导出');
  });

  it('opens many records at once, and closes some from a table', async () => {
    await staff.follow('馆藏');
    await staff.inspect('holdings');
    for (const n of [2, 3]) await staff.tick(`选择 ${photo(n).档号}`);
    await staff.follow('开放或控制所选档案…');
    await staff.inspect('decide');
    await staff.pick('决定', 'open');
    await staff.type('理由', '到期开放鉴定');
    await staff.follow('确认并封装新版本');
    await staff.inspect('decided');
    expect(await server.oai('verb=ListIdentifiers&metadataPrefix=oai_dc'))
      .to.include(photo(2).档号)
      .and.include(photo(3).档号);

    const table = join(tempFolder(), '控制.csv');
    writeFileSync(table, await csvFile([{ 档号: photo(3).档号 }]).text());
    await staff.follow('馆藏');
    await staff.follow('按表格批量修订');
    await staff.inspect('table');
    await staff.choose('表格', table);
    await staff.pick('决定', 'close');
    await staff.type('理由', '涉及个人信息');
    await staff.follow('封装新版本');
    expect((await home.json('show', photo(3).档号)).access).to.equal('controlled');
  });

  it('verifies a package, and sees which file differs in one that is dropped on the page', async () => {
    await staff.follow('核验');
    await staff.inspect('verify');
    await staff.choose('要核验的文件', exported);
    await staff.follow('开始核验');
    for (const words of ['完好，且签名可信', '档案馆签章', '移交单位的签名']) await staff.sees(words);
    await staff.inspect('verified');

    const bytes = readFileSync(exported);
    bytes[bytes.indexOf('Exif\0\0') + 40] ^= 1;
    await staff.follow('核验另一个文件');
    const dataTransfer = await staff.page.evaluateHandle(
      (numbers) => {
        const dropped = new DataTransfer();
        dropped.items.add(new File([Uint8Array.from(numbers)], '改过的.zip'));
        return dropped;
      },
      [...bytes],
    );
    await staff.page.locator('.drop').dispatchEvent('drop', { dataTransfer });
    for (const words of ['不能证明完好', '与签名不符的文件（1）', `${photo(4).档号}.jpg`])
      await staff.sees(words);
    await staff.inspect('verified-altered');
  });
});
