import { expect } from 'chai';
import { Findings } from '../../src/common/findings.js';
import { headingKey } from '../../src/profiles/fold.js';
import { MARKER_HEADINGS, nearMarker } from '../../src/profiles/markers.js';
import { EXAMPLE_PROFILES } from '../support/examples.js';
import { changed, expectFaults, faultsOf, profiles } from './support.js';

const NONE = { 开放状态: undefined, 控制标识: undefined, 密级: undefined };

describe('access markers', () => {
  for (const id of EXAMPLE_PROFILES) {
    it(`are all read in ${id}, at any depth`, () => {
      const deep = {
        甲: { 乙: { 开放状态: '开 放', 控制标识: '控制', '密级（必填）': '秘密', 解密标识: '未解密' } },
      };
      const { record, faults } = changed(id, { ...NONE, ...deep });
      expect(record.markers.access).to.have.members(['开放', '控制']);
      expect(record.markers).to.deep.include({ classification: ['秘密'], declassification: ['未解密'] });
      expect(faults.join()).to.include('warning record.marker-conflict').and.not.include('error');
    });
  }

  it('keep every value, even one that is refused or written inside the tag', () => {
    expect(changed('gd-photo', { 密级: ['无', '一般'] }).record.markers.classification).to.have.members([
      '无',
      '一般',
    ]);
    expect(changed('dat46', { 密级: { 值: '机密' } }).record.markers.classification).to.deep.equal(['机密']);
  });

  it('stand for each other before a default does', () => {
    for (const open of ['开放', '公开']) {
      expect(
        expectFaults('gd-photo', { 开放状态: undefined, 控制标识: open }, []).elements.A31,
      ).to.deep.equal(['开放']);
    }
    expect(expectFaults('gd-photo', { 开放状态: undefined }, []).record.markers.access).to.deep.equal([
      '原控',
    ]);
    expect(expectFaults('dat46', NONE, []).record.markers).to.deep.include({
      access: [],
      classification: ['公开'],
    });
  });

  it('warn of an unknown value where the profile has no list for it', () => {
    expect(
      expectFaults('henan-print', { 密级: '一般' }, ['warning element.value 密级']).record.markers
        .classification,
    ).to.deep.equal(['一般']);
  });

  it('make a heading that nearly matches one an error, even over empty cells, once', () => {
    const slips = [
      '秘级',
      '密极',
      '密級',
      '密 别',
      '文件密级',
      '保密等级',
      'MJ',
      'security_classification',
      '开放状况',
      '開放狀態',
      '开放态状',
      '是否公开',
      '控制标志',
      '控制标识符',
      '控制标',
      '解密标志',
      '解密状态',
    ];
    for (const heading of slips) {
      const findings = new Findings();
      for (const value of ['', '秘密', '']) changed('henan-print', { [heading]: value }, { findings });
      expect(faultsOf(findings)).to.deep.equal([`error element.marker-heading ${heading}`]);
    }
  });

  for (const id of EXAMPLE_PROFILES) {
    it(`cannot hide under a heading that ${id} does not know, in any row`, () => {
      for (const marking of ['机密', '絕密', '秘密★10年', '控 制', '不开放', '不予公开']) {
        const findings = new Findings();
        for (const value of ['一般', marking]) changed(id, { 等级: value }, { findings });
        expect(faultsOf(findings)).to.include('error element.marker-value 等级');
      }
      for (const words of ['机密文件柜', '质量控制', '开放', '内部'])
        expect(changed(id, { 等级: words }).faults.join()).not.to.include('error');
    });
  }

  it('get a suggestion only where one listed value can be meant', () => {
    const cases = [
      ['gd-photo', '密级', '公开', '无'],
      ['gd-photo', '开放状态', '公开', '开放'],
      ['dat46', '密级', '无', '公开'],
      ['gd-photo', '密级', '绝蜜', '绝密'],
      ['gd-photo', '密级', '機密', undefined],
      ['gd-photo', '开放状态', '不开放', undefined],
    ];
    for (const [id, name, value, meant] of cases) {
      const findings = new Findings();
      changed(id, { [name]: value }, { findings });
      expect(findings.list.find(({ code }) => code === 'element.value').suggestion, value).to.equal(meant);
    }
  });

  it('are near no element of any standard, and no everyday heading', () => {
    const names = profiles
      .list()
      .flatMap(({ elements }) => elements.flatMap(({ id, name, aliases }) => [id, name, ...aliases]));
    const others = [...names, '等级', '级别', '密码', '密度', '状态', '标识', '开放日期', '备注'].filter(
      (name) => !MARKER_HEADINGS.has(name),
    );
    expect(others.filter((name) => nearMarker(headingKey(name)))).to.deep.equal([]);
  });
});
