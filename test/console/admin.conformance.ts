import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { setupLink } from '../../src/accounts/links.js';
import { launchBrowser } from '../support/browser.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { testIdentity } from '../support/identities.js';
import { eventually, serve } from '../support/server.js';
import { tempFolder } from '../support/tools.js';
import { PASSWORD } from './client.js';
import { person } from './person.js';

async function certificateFile(name: string) {
  const file = join(tempFolder(), 'cert.pem');
  writeFileSync(file, (await testIdentity(name)).certPem);
  return file;
}

describe("an administrator's journey in Chromium, by keyboard", function () {
  this.timeout(600_000);
  let browser, server, source, admin;
  before(async () => {
    const other = await newHome({ code: '444002' });
    await other.ingest({ records: [photo(9, { 照片标题: '邻馆的照片' })] });
    [browser, server, source] = [await launchBrowser(), await serve(await newHome()), await serve(other)];
    admin = await person(browser, server.url);
  });
  after(() => Promise.all([browser.close(), server.stop(), source.stop()]));

  const secret = () => admin.page.locator('.copyable code').innerText();

  async function choosePassword(someone) {
    await someone.type('新密码', PASSWORD);
    await someone.type('再输入一次', PASSWORD);
    await someone.follow('保存并登录');
  }

  it('sets up the account from the link', async () => {
    await admin.page.goto(`${server.url}/setup?token=${await setupLink(server.gateway)}`);
    await admin.inspect('setup');
    await admin.type('用户名', 'admin');
    await admin.type('姓名', '示例管理员');
    await choosePassword(admin);
    await admin.inspect('dashboard-empty');
  });

  it('registers an agency, and changes its certificate', async () => {
    await admin.follow('单位');
    await admin.type('单位代码', 'X050');
    await admin.type('单位名称', '示例市气象局');
    await admin.choose('签名证书', await certificateFile('示例旧证书'));
    await admin.inspect('agencies');
    await admin.follow('登记');
    await admin.inspect('agency-token');
    const token = await secret();
    await admin.follow('‹ X050');
    await admin.follow('停用此证书');
    await admin.choose('签名证书', await certificateFile('X050'));
    await admin.follow('添加证书');
    await admin.inspect('agency');
    expect((await server.post(await makeTransfer({ agency: 'X050' }), { token })).status).to.equal(200);
  });

  it("opens a clerk's account, and disables it", async () => {
    await admin.follow('为其档案员开设账号');
    await admin.type('用户名', 'clerk');
    await admin.follow('开设账号');
    const clerk = await person(browser, server.url);
    await clerk.page.goto(await secret());
    await choosePassword(clerk);
    await clerk.sees('示例市气象局 · X050');

    await admin.follow('账号');
    await admin.inspect('accounts');
    await admin.follow('clerk');
    await admin.inspect('account');
    await admin.follow('停用');
    await clerk.signIn('clerk');
    await clerk.sees('用户名或密码不正确');
    await clerk.inspect('sign-in');
  });

  it('adds a source and harvests it, and registers a partner', async () => {
    await admin.follow('收割来源');
    await admin.type('名称', '示例邻馆');
    await admin.type('OAI-PMH 地址', `${source.url}/oai`);
    await admin.follow('添加来源');
    await admin.follow('立即收割');
    await eventually(
      () => admin.page.reload().then(() => admin.page.getByText('新增 1').count()),
      'the harvest',
    );
    await admin.inspect('source');
    await admin.follow('1');
    await admin.follow('邻馆的照片');
    await admin.inspect('harvested');
    await admin.follow('收割来源');
    await admin.inspect('sources');

    await admin.follow('合作馆');
    await admin.type('名称', '示例邻馆');
    await admin.type('全宗号', 'X034');
    await admin.follow('登记');
    expect((await server.request('/oai?verb=Identify', { token: await secret() })).status).to.equal(200);
    await admin.follow('合作馆');
    await admin.inspect('partners');
  });

  it('reads the log, and signs out', async () => {
    await admin.follow('日志');
    await admin.inspect('log');
    await admin.pick('类别', 'agency');
    await admin.follow('筛选');
    await admin.sees('单位：停用证书');
    await admin.follow('English');
    await admin.inspect('log-en');
    await admin.follow('示例管理员');
    await admin.inspect('own-account-en');
    await admin.follow('Sign out');
    await admin.page.goto(`${server.url}/log`);
    await admin.sees('For agencies and archive staff');
  });
});
