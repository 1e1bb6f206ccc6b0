import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CHECKS, PROPERTIES } from '../../src/common/checks.js';
import { newHome, photo } from '../support/home.js';
import { tempFolder } from '../support/tools.js';

const MARKUP = '<script>alert("x")</script>';

async function pages(home, id: string, lang: string) {
  const [report, register] = ['report.html', 'register.html'].map((name) => join(tempFolder(), name));
  await home.run('transfer', 'show', id, '--html', report, '--register', register, '--lang', lang);
  return [report, register].map((file) => readFileSync(file, 'utf8'));
}

describe('the printed report and register', () => {
  it('give every check, the four results, the amounts and both parties', async () => {
    const home = await newHome();
    const { id, transfer } = await home.ingest({ title: '2024年度照片', description: '植树活动' });
    const [report, register] = await pages(home, id, 'zh');
    for (const { name } of Object.values(CHECKS)) expect(report).to.include(name.zh);
    const results = Object.values(PROPERTIES).map(({ zh }) => `${zh}检测`);
    for (const words of [
      '电子档案移交与接收登记表',
      '2024年度照片',
      '植树活动',
      `${transfer.byteCount} 字节`,
      '示例单位X034',
      '示例档案馆',
      '印章',
      ...results,
    ]) {
      expect(register).to.include(words);
    }
  });

  it("keep an agency's text as text", async () => {
    const home = await newHome();
    const { id } = await home.offer({
      title: MARKUP,
      description: MARKUP,
      records: [photo(1, { 密级: MARKUP })],
    });
    for (const page of await pages(home, id, 'en'))
      expect(page).to.include('&#60;script&#62;').and.not.include('<script');
  });
});
