import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as XLSX from '@e965/xlsx';
import { expect } from 'chai';
import { addCertificate } from '../../src/agencies/certificates.js';
import { CHAIN_LOCK } from '../../src/preservation/recover.js';
import { acquire } from '../../src/store/locks.js';
import { launchBrowser } from '../support/browser.js';
import { makeTransfer, newHome, photo } from '../support/home.js';
import { testIdentity } from '../support/identities.js';
import { cameraJpeg } from '../support/media.js';
import { serve } from '../support/server.js';
import { tempFolder, tool } from '../support/tools.js';
import { unzip } from '../support/unzip.js';
import { csvFile, signedIn } from './client.js';
import { person } from './person.js';

function write(folder: string, path: string, body: string | Buffer) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), body);
  return join(folder, path);
}

describe("a clerk's journey in Chromium, by keyboard", function () {
  this.timeout(600_000);
  let browser, home, server, clerk;
  before(async () => {
    home = await newHome();
    [browser, server] = [await launchBrowser(), await serve(home)];
    await signedIn(server, 'clerk');
    clerk = await person(browser, server.url);
  });
  after(() => Promise.all([browser.close(), server.stop()]));

  const lastTransfer = () => clerk.page.url().split('/').at(-1);

  it('signs in, fills in a template, checks it, and reads what to fix', async () => {
    await clerk.signIn('clerk');
    await clerk.inspect('no-transfers');
    await clerk.follow('模板与预检');
    const file = await clerk.download(server.gateway.profiles.get('gd-photo').name.zh);
    const book = XLSX.read(readFileSync(file));
    const sheet = book.Sheets[book.SheetNames[0]];
    const [headings] = XLSX.utils.sheet_to_json(sheet, { header: 1 });
    const records = Array.from({ length: 30 }, (_, n) =>
      photo(n + 1, n < 25 ? { 密级: '一般', 照片标题: n % 5 ? '题名' : '' } : {}),
    );
    const rows = records.map((record) =>
      headings.map((heading) => record[heading.replace(/\P{Script=Han}/gu, '')] ?? ''),
    );
    XLSX.utils.sheet_add_aoa(sheet, rows, { origin: 'A2' });
    writeFileSync(file, XLSX.write(book, { type: 'buffer', bookType: 'xlsx' }));

    await clerk.pick('元数据方案', 'gd-photo');
    await clerk.choose('目录文件', file);
    await clerk.follow('开始预检');
    await clerk.sees('有 30 处错误');
    await clerk.inspect('check-by-cause');
    await clerk.follow('按档案');
    await clerk.follow('下一页');
    await clerk.sees(photo(25).档号);
    await clerk.inspect('check-by-record');
    expect(
      JSON.stringify(XLSX.read(readFileSync(await clerk.download('下载标注后的目录'))).Sheets),
    ).to.include('不在值域内');
    await clerk.follow('再次预检');
    await clerk.inspect('checks');
  });

  it('uploads through a broken connection and a closed page, watches the checks, and gets the papers', async () => {
    const file = await makeTransfer({ others: { '说明.txt': '示例说明\n'.repeat(800_000) } });
    const offsets: string[] = [];
    let breaks = Infinity;
    await clerk.page.route('**/api/uploads/*', (route) => {
      const offset = route.request().headers()['upload-offset'];
      if (Number(offset) > 0 && breaks-- > 0) return route.abort();
      if (offset) offsets.push(offset);
      return route.continue();
    });
    clerk.page.on('dialog', (dialog) => dialog.accept());
    await clerk.follow('提交移交');
    await clerk.inspect('send');
    await clerk.choose('移交包（zip）', file);
    await clerk.press('上传');
    await clerk.sees('连接中断');
    await clerk.inspect('send-broken');

    await clerk.page.reload();
    breaks = 1;
    // While this lock is held, nothing can be sealed.
    const lock = await acquire(server.gateway.locks, CHAIN_LOCK);
    await clerk.choose('移交包（zip）', file);
    await clerk.follow('上传');
    expect([offsets, breaks < 0]).to.deep.equal([['0', String(8 * 1024 ** 2)], true]);
    await clerk.sees('正在检测');
    await clerk.inspect('transfer-checking');
    await lock.release();
    await clerk.sees('1 件档案已封装保存');
    await clerk.inspect('transfer-accepted');
    expect(await home.json('verify', await clerk.download('下载回执'))).to.include({
      intact: true,
      trusted: true,
    });
    await clerk.follow('打印登记表');
    await clerk.sees('电子档案移交与接收登记表');
    await clerk.page.unrouteAll();
  });

  it('reads a rejection, and gets the marked spreadsheet', async () => {
    await clerk.page.goto(`${server.url}/send`);
    await clerk.choose('移交包（zip）', await makeTransfer({ records: [photo(2, { 密级: '一般' })] }));
    await clerk.follow('上传');
    await clerk.sees('档案均未入库');
    await clerk.inspect('transfer-rejected');
    expect(
      JSON.stringify(XLSX.read(readFileSync(await clerk.download('下载标注后的目录'))).Sheets),
    ).to.include('不在值域内');
    await clerk.follow('我的移交');
    await clerk.inspect('my-transfers');
  });

  async function packInBrowser({ catalogue, folder, key }, title = '示例 <照片> & "档案"') {
    await clerk.page.goto(`${server.url}/send`);
    await clerk.type('移交名称', title);
    await clerk.pick('元数据方案', 'gd-photo');
    await clerk.choose('目录文件', catalogue);
    await clerk.choose('档案文件所在的文件夹', folder);
    await clerk.choose('本单位的私钥', key);
    await clerk.press('签名并提交');
  }

  /** A clerk's folder, with the key and a desktop's litter lying in it. */
  async function folderOf(n: number, keyPem: string | Buffer, changes = {}) {
    const folder = join(tempFolder(), '2024 照片');
    write(folder, `第1组 #1+%&'<é>/${photo(n).档号}.JPG`.normalize('NFD'), await cameraJpeg({ seed: n }));
    write(folder, '移交说明.txt', '示例');
    write(folder, 'Thumbs.db', 'litter');
    const catalogue = write(folder, '目录.csv', await csvFile([photo(n, changes)]).text());
    return { folder, catalogue, key: write(folder, '私钥.txt', keyPem) };
  }

  for (const [n, algorithm] of [
    [11, 'rsa'],
    [12, 'ecdsa'],
  ] as const) {
    it(`packs and signs a folder with an ${algorithm} key, which is never sent; xmlsec1 verifies it`, async () => {
      const { keyPem, certPem } = await testIdentity('示例浏览器', algorithm);
      await addCertificate(server.gateway.db, 'X034', certPem, 'test');
      // As Notepad saves it.
      const saved = Buffer.from(`\ufeff${keyPem.replaceAll('\n', '\r\n')}`, n % 2 ? 'utf8' : 'utf16le');
      await packInBrowser(await folderOf(n, saved));
      await clerk.sees('1 件档案已封装保存');

      const out = join(tempFolder(), 'sent.zip');
      await home.json('export', '--transfer', lastTransfer(), '--out', out);
      const files = await unzip(out);
      expect([...files.keys()]).to.have.members([
        'package.xml',
        '目录.csv',
        '移交说明.txt',
        `第1组 #1+%&'<é>/${photo(n).档号}.JPG`,
      ]);
      const scratch = tempFolder();
      tool('xmlsec1', [
        '--verify',
        '--trusted-pem',
        write(scratch, 'cert.pem', certPem),
        write(scratch, 'package.xml', files.get('package.xml')),
      ]);
    });
  }

  it('is told, before any file is sent, of a wrong or misplaced key, a faulty catalogue, a missing file and a stray one', async () => {
    const { keyPem } = await testIdentity('X034');
    const [missing, stray] = [
      await folderOf(13, keyPem, { 档号: photo(14).档号, 张号: '0014' }),
      await folderOf(13, keyPem),
    ];
    write(stray.folder, '多余.jpg', await cameraJpeg());
    const copied = await folderOf(13, keyPem);
    write(copied.folder, '备份.txt', keyPem);
    const sent = [];
    clerk.page.on('request', (request) => request.url().includes('/api/uploads') && sent.push(request.url()));
    for (const [chosen, words] of [
      [await folderOf(13, (await testIdentity('示例他人')).keyPem), '都不匹配'],
      [await folderOf(13, (await testIdentity('X034', 'sm2')).keyPem), '浏览器只能使用未加密的'],
      [copied, '“备份.txt”中含有私钥'],
      [{ ...copied, catalogue: copied.key }, '“私钥.txt”中含有私钥'],
      [missing, '目录有错误'],
      [stray, '不属于目录中的任何档案（多余.jpg）'],
      [await folderOf(13, keyPem, { 密级: '一般' }), '目录有错误'],
    ]) {
      await packInBrowser(chosen);
      await clerk.sees(words);
    }
    await clerk.sees(
      'pack "2024 照片" --catalogue "目录.csv" --profile "gd-photo" --agency X034 --archive 444001 --key "私钥.txt"',
    );
    await clerk.inspect('send-refused');
    expect(sent).to.deep.equal([]);
  });
});
