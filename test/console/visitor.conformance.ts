import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { example } from '../support/examples.js';
import { newHome, photo } from '../support/home.js';
import { serve } from '../support/server.js';
import { person } from './person.js';

describe("a visitor's journey in Chromium, by keyboard", function () {
  this.timeout(600_000);
  let browser, server, visitor;
  before(async () => {
    const home = await newHome({ settings: { publish: { content: 'files' } } });
    await home.ingest({ records: Array.from({ length: 22 }, (_, n) => photo(n + 1)) });
    await home.ingest({ profile: 'dat46', records: [example('dat46')] });
    [browser, server] = [await launchBrowser(), await serve(home)];
    visitor = await person(browser, server.url);
  });
  after(() => Promise.all([browser.close(), server.stop()]));

  it('browses from the front page by fonds, category and year, and turns the page', async () => {
    await visitor.page.goto(server.url);
    await visitor.inspect('front');
    await visitor.follow('X034 示例市林业局 23');
    await visitor.follow('照片档案 22');
    await visitor.follow('2024 22');
    await visitor.follow('下一页');
    await visitor.sees('第 2 页，共 2 页');
    await visitor.inspect('browse');
  });

  it('searches, reads a record with its picture and entry, and takes it away', async () => {
    await visitor.follow('示例档案馆');
    await visitor.type('题名、档号', '没有这个词');
    await visitor.follow('检索');
    await visitor.inspect('nothing-found');
    await visitor.type('题名、档号', '植树 之7');
    await visitor.follow('检索');
    await visitor.follow(photo(7).照片标题);
    await visitor.sees('.—20240312');
    expect(
      await visitor.page.locator('img.picture').evaluate(({ naturalWidth }) => naturalWidth),
    ).to.be.above(0);
    await visitor.inspect('record');
    const name = await visitor.page.getByRole('link', { name: '下载 JPEG' }).innerText();
    expect(readFileSync(await visitor.download(name)).readUInt16BE()).to.equal(0xffd8);
    expect(readFileSync(await visitor.download('ISO 2709'), 'utf8')).to.include(photo(7).照片标题);
  });

  it('changes to English, which stays', async () => {
    await visitor.follow('English');
    await visitor.sees('Exchange formats');
    await visitor.inspect('record-en');
    await visitor.page.goto(`${server.url}/nothing`);
    await visitor.sees('There is nothing at this address');
    await visitor.inspect('not-found-en');
  });
});
