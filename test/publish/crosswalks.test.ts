import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { format, resolveConfig } from 'prettier';
import { dat18Entry } from '../../src/publish/crosswalks/dat18.js';
import { describe as describeRecord } from '../../src/publish/crosswalks/description.js';
import { dublinCoreOf } from '../../src/publish/crosswalks/dublin-core.js';
import { eadOf } from '../../src/publish/crosswalks/ead.js';
import { marcOf } from '../../src/publish/crosswalks/marc.js';
import { ROOT } from '../support/tools.js';
import { crosswalkTables } from './crosswalk-tables.js';
import { ARCHIVE, PROFILES, recordOf } from './holdings.js';

const DAT46 = PROFILES.get('dat46');
const notice = (changes = {}) =>
  recordOf('dat46', 1, { 页数: '3', 摘要: '部署植树。', 关键词: '春季', 附注: '缺1页', ...changes });

describe('crosswalks', () => {
  it('give Dublin Core by role', () => {
    expect(dublinCoreOf(DAT46, notice(), ARCHIVE)).to.deep.include({
      title: ['关于开展春季植树活动的通知（第1号）'],
      creator: ['示例市林业局'],
      subject: ['造林', '春季'],
      publisher: [ARCHIVE.name],
      date: ['2024-03-01'],
      type: ['Text', '通知'],
      format: ['3页'],
      identifier: ['X034-WS-2024-Y-0001', 'X034-2024-000001', '示林〔2024〕1号'],
      rights: ['开放'],
    });
  });

  it('give every profile a title, a creator, a date and its code', () => {
    for (const profile of PROFILES.list()) {
      const record = recordOf(profile.id);
      const { title, creator, date, identifier } = dublinCoreOf(profile, record, ARCHIVE);
      expect(title[0], profile.id).to.match(/植树|防火/);
      if (record.level === 'item') expect(creator[0], profile.id).to.include('示例市林业局');
      expect(date[0], profile.id).to.match(/^2024/);
      expect(identifier[0]).to.equal(record.code);
    }
  });

  for (const [written, entry, normal, fixed] of [
    ['2024年3月1日', '20240301', '2024-03-01', 's2024    '],
    ['19890107-19901015', '19890107-19901015', '1989-01-07/1990-10-15', 'i19891990'],
    ['1945□□□□', '1945□□□□', '1945', 's1945    '],
    ['[19520110]', '[19520110]', '1952-01-10', 's1952    '],
    ['民国三十四年', '民国三十四年(1945□□□□)', '1945', 's1945    '],
    ['清乾隆10年9月26日(17451021)', '清乾隆10年9月26日(17451021)', '1745-10-21', 's1745    '],
  ]) {
    it(`write the date ${written} as each format wants it`, () => {
      const record = notice({ 日期: written });
      const description = describeRecord(DAT46, record, ARCHIVE);
      expect(dat18Entry(DAT46, record, ARCHIVE)).to.include(`.—${entry}.—`);
      expect(eadOf(description).source).to.include(`<unitdate normal="${normal}">`);
      expect(new Map(marcOf(description).controls).get('008').slice(6, 15)).to.equal(fixed);
    });
  }

  it('lay out a DA/T 18 entry in its four paragraphs', () => {
    const record = notice({ 分类号: 'M3', 副题名: '征求意见稿', 并列题名: 'Tree planting' });
    expect(dat18Entry(DAT46, record, ARCHIVE).split('\n')).to.eql([
      'M3\u3000\u3000444001',
      'X034-WS-2024-Y-0001\u3000\u3000X034-2024-000001',
      '关于开展春季植树活动的通知（第1号）=Tree planting:征求意见稿:示林[2024]1号/示例市林业局.—通知.—永久.—20240301.—3页.—缺1页',
      '\u3000\u3000部署植树。',
      '造林\u3000春季',
    ]);
  });

  it('are as docs/crosswalks.md shows them (UPDATE_DOCS=1 rewrites its tables)', async () => {
    const filepath = join(ROOT, 'docs/crosswalks.md');
    const page = readFileSync(filepath, 'utf8');
    const [before, , after] = page.split(/(?<=<!-- generated -->)|(?=<!-- end -->)/);
    const due = await format(`${before}\n\n${crosswalkTables(PROFILES)}\n\n${after}`, {
      ...(await resolveConfig(filepath)),
      filepath,
    });
    if (process.env.UPDATE_DOCS) writeFileSync(filepath, due);
    else expect(page).to.equal(due);
  });
});
