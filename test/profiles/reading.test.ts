import { expect } from 'chai';
import iconv from 'iconv-lite';
import { Findings } from '../../src/common/findings.js';
import { gb18030Length } from '../../src/profiles/values/characters.js';
import { example, rawRecord } from '../support/examples.js';
import { changed, expectFaults, faultsOf, row, run } from './support.js';

const groupsOf = ({ record }, name) =>
  record.groups.filter((group) => group.name === name).map(({ values }) => values.map(({ value }) => value));
const cells = (id, changes = {}) => Object.entries({ ...example(id), ...changes });

describe('reading a record', () => {
  describe('values', () => {
    it('narrows codes, numbers and listed values, and leaves a title its punctuation', () => {
      const untidy = {
        全宗号: ' Ｘ０３４',
        年度: '２０２４年',
        保管期限: '３０ 年',
        照片标题: '\u3000植树（Ａ区）： 一\u200b',
        张数: '1,200 张',
      };
      const { elements } = expectFaults('gd-photo', untidy, []);
      expect(elements).to.deep.include({
        A5: ['X034'],
        A10: ['2024'],
        A26: ['30年'],
        A12: ['植树（Ａ区）： 一'],
        A32: ['1200'],
      });
    });

    it("reads a number in each of Excel's formats, and guesses at none", () => {
      for (const 张数 of ['1200', '1,200', '1200.00', '1.20E+03', '1.2e+3']) {
        expect(expectFaults('gd-photo', { 张数, 年度: '2,024' }, []).elements).to.deep.include({
          A32: ['1200'],
          A10: ['2024'],
        });
      }
      for (const 张数 of ['1.000', '1.5', '1,20', '-3', '#N/A'])
        expectFaults('gd-photo', { 张数 }, ['error element.number A32']);
    });

    it('reads a no-break space as a space', () => {
      expect(changed('dat54', { 题名: '植树\u00a0现场' }).elements.M6).to.deep.equal(['植树 现场']);
    });

    it("keeps the agency's spelling of an archival code", () => {
      expect(expectFaults('dat54', { 档号: ' X034-ZP•２０２４-001-00001 ' }, []).record.code).to.equal(
        'X034-ZP•２０２４-001-00001',
      );
    });

    it('suggests a listed value for a near miss, but never the opposite of a marker', () => {
      expect(changed('gd-photo', { 活动类型: '政务活功' }).findings.list[0].suggestion).to.equal('政务活动');
      expect(changed('gd-photo', { 开放状态: '不开放' }).findings.list[0])
        .to.include({ code: 'element.value' })
        .and.not.have.property('suggestion');
    });

    it('takes any dash in a relation type', () => {
      for (const type of ['文件一案卷', '文件—案卷', '文件－案卷', '文件——案卷']) {
        expect(
          expectFaults('dat46', { 关系: { 实体标识符: '1', 关系类型: type } }, []).elements.M86,
        ).to.deep.equal(['文件-案卷']);
      }
    });

    it('refuses each character that XML cannot hold, wherever it is, and keeps it out of the report', () => {
      for (const character of ['\0', '\v', '\x1f', '\x85', '\ufffe', '\uffff', '\ud800']) {
        for (const changes of [
          { 档号: `A-1${character}` },
          { 附注: character },
          { 备考: `a${character}` },
          { [`备${character}`]: 'a' },
        ]) {
          const { findings, record } = changed('dat54', changes);
          expect(findings.list.map(({ code }) => code)).to.include('element.illegal-character');
          expect(JSON.stringify([findings.list, record])).not.to.include(
            JSON.stringify(character).slice(1, -1),
          );
        }
      }
    });

    it('takes line breaks and characters beyond the basic plane, and warns of a lost one', () => {
      expect(expectFaults('dat54', { 附注: '𠮷\r\n二\t三' }, []).elements.M38).to.deep.equal(['𠮷\n二\t三']);
      expectFaults('dat54', { 附注: '林\ufffd' }, ['warning element.replacement-character M38']);
    });

    it('counts lengths in GB18030 bytes', () => {
      for (const text of ['abc', '林业', '（·□）', '𠮷', '㐀', 'é¤', '한']) {
        expect(gb18030Length(text), text).to.equal(iconv.encode(text, 'gb18030').length);
      }
      expectFaults('henan-print', { 部门: '部'.repeat(50) }, []);
      expectFaults('henan-print', { 部门: `${'部'.repeat(50)}a` }, ['error element.too-long BM']);
    });

    it('puts back the zeros that Excel dropped, and says so', () => {
      const henan = run('henan-print', row(cells('henan-print', { 全宗号: 34, 张号: 1, 年度: 2024 })));
      expect(henan.faults).to.have.members([
        'warning element.leading-zeros QZH',
        'warning element.leading-zeros ZH',
      ]);
      expect(henan.elements).to.deep.include({ QZH: ['00034'], ZH: ['0001'] });
      const guangdong = run('gd-photo', row(cells('gd-photo', { 组号: 1, 张号: 1 })));
      expect(guangdong.faults).to.have.members([
        'warning element.leading-zeros A8',
        'warning element.leading-zeros A9',
      ]);
      expect(guangdong.elements).to.deep.include({ A8: ['001'], A9: ['0001'] });
      expectFaults('henan-print', { 张号: '1' }, ['error element.leading-zeros ZH']);
    });

    it("reports every fault, each with its record and its field's place", () => {
      const { findings } = run('gd-photo', row(cells('gd-photo', { 年度: '去年', 照片标题: '' })));
      expect(findings.list.map(({ element, column, record }) => [element, column, record])).to.deep.equal([
        ['A10', 'F', 'X034-ZP-2024-001-0001'],
        ['A12', 'G', 'X034-ZP-2024-001-0001'],
      ]);
    });

    it('gives no record without an archival code, and refuses one that could not be a key', () => {
      expect(expectFaults('dat46', { 档号: '' }, ['error element.missing M8']).record).to.equal(undefined);
      for (const code of ['..', 'A\nB', 'A'.repeat(201)])
        expectFaults('dat54', { 档号: code }, ['error element.format M5']);
    });
  });

  describe('structure', () => {
    it('reads containers written or left out, and the text of one that has both', () => {
      const { 档号, 全宗号, 年度, 题名, ...rest } = example('dat46');
      const raw = rawRecord({ 档号: { 全宗号, 年度 }, 内容描述: { 题名 }, 存储位置: '', ...rest });
      raw.fields[0].value = `${档号}\n  `;
      const nested = run('dat46', raw);
      expect(nested.faults).to.deep.equal([]);
      expect(nested.record).to.deep.equal(changed('dat46', {}).record);
    });

    it('keeps the value of a container, unpublished, and says where it belongs', () => {
      const { record, findings } = expectFaults('dat54', { 责任者: '示例市林业局' }, [
        'warning element.container M7',
      ]);
      expect(record.unknown).to.deep.equal([{ name: '责任者', value: '示例市林业局' }]);
      expect(findings.list[0].suggestion).to.equal('摄影者');
    });

    it('splits only those repeatable elements that are lists', () => {
      const { elements } = run(
        'dat46',
        row([...cells('dat46', { 主题词: '造林；绿化、 通知;', 附注: '甲；乙' }), ['主题词', '春季']]),
      );
      expect(elements).to.deep.include({ M26: ['造林', '绿化', '通知', '春季'], M75: ['甲；乙'] });
    });

    it('takes one value under two names of a column, but not two values', () => {
      expect(run('gd-photo', row([...cells('gd-photo'), ['A10', '2024']])).faults).to.deep.equal([]);
      expect(run('gd-photo', row([...cells('gd-photo'), ['A10', '2023']])).faults).to.deep.equal([
        'error element.repeated A10',
      ]);
    });

    it('makes occurrences of plain fields, written by occurrence or by element', () => {
      const [a, b] = [
        ['甲', '移交', '2025-01-01'],
        ['乙', '接收', '2025-01-02'],
      ];
      const named = (values) => values.map((value, index) => [['C2', 'C5', 'C6'][index], value]);
      const byOccurrence = [...named(a), ...named(b)];
      const byElement = byOccurrence.toSorted(([one], [other]) => one.localeCompare(other));
      for (const fields of [byOccurrence, byElement]) {
        expect(groupsOf(run('gd-photo', row([...cells('gd-photo'), ...fields])), '过程')).to.deep.equal([
          a,
          b,
        ]);
      }
    });

    it('ignores an empty group, and reads groups inside a wrapper', () => {
      expect(
        expectFaults('gd-photo', { 过程: { 机构人员名称: '', 管理行为: ' ' }, 组件: '' }, []).record.groups,
      ).to.deep.equal([]);
      const agents = ['1', '2'].map((n) => ({ 机构人员标识符: n, 机构人员名称: '甲' }));
      expect(
        groupsOf(expectFaults('dat54', { 机构人员实体: { 机构人员: agents } }, []), '机构人员'),
      ).to.have.length(2);
    });

    it('tells the group 关系 from the element, and keeps an identifier with its entity', () => {
      const result = expectFaults('dat46', { 关系: { 实体标识符: '文件1', 关系: '前/后' } }, []);
      expect(groupsOf(result, '关系')).to.deep.equal([['文件1', '前/后']]);
      expect(groupsOf(result, '业务')[0]).to.include('业务1');
      expectFaults('dat46', { 机构人员: { 机构人员名称: '甲' } }, ['warning element.missing M85']);
    });

    it('names the files, several to a cell only where each has an extension', () => {
      const names = (value) =>
        changed('gd-photo', { 计算机文件名: value }).draft.namedFiles.map(({ name }) => name);
      expect(names('a.jpg； b.tif')).to.deep.equal(['a.jpg', 'b.tif']);
      expect(names('甲;乙.jpg')).to.deep.equal(['甲;乙.jpg']);
      expect(changed('henan-digital', { 文件存储路径: 'D:\\照片\\a.jpg' }).draft.namedFiles).to.have.length(
        1,
      );
    });
  });

  describe('unknown elements', () => {
    it('are kept, with one warning for each name and catalogue', () => {
      const findings = new Findings();
      const records = ['a.xml', 'a.xml', 'b.xml'].map(
        (path) =>
          run('gd-photo', rawRecord({ ...example('gd-photo'), 摄影这: '甲', 空列: '' }, path), { findings })
            .record,
      );
      expect(faultsOf(findings)).to.deep.equal([
        'warning element.unknown 摄影这',
        'warning element.unknown 摄影这',
      ]);
      expect(findings.list[0].suggestion).to.equal('摄影者');
      for (const { unknown } of records) expect(unknown).to.deep.equal([{ name: '摄影这', value: '甲' }]);
    });

    it('may be called what a JavaScript object calls its own', () => {
      const { record } = run(
        'henan-print',
        row([...cells('henan-print'), ['__proto__', 'a'], ['constructor', 'b']]),
      );
      expect(record.unknown.map(({ name }) => name)).to.deep.equal(['__proto__', 'constructor']);
    });
  });
});
