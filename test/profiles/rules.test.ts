import { expect } from 'chai';
import { example } from '../support/examples.js';
import { changed, expectFaults, EXTRAS, linkedFile, profiles, run } from './support.js';

describe('conditions', () => {
  const volume46 = {
    聚合层次: '案卷',
    室编件号: undefined,
    责任者: undefined,
    文件组合类型: undefined,
    日期: '20240101/20241231',
  };

  it('ask other things of a DA/T 46 volume than of an item', () => {
    expectFaults(
      'dat46',
      volume46,
      ['M15', 'M42', 'M43'].map((id) => `error element.missing ${id}`),
    );
    const { draft, elements } = expectFaults(
      'dat46',
      { ...volume46, 室编案卷号: '0001', 件数: '3', 页数: '20' },
      [],
    );
    expect(draft).to.include({ level: 'volume', needsFile: false });
    expect(elements).not.to.have.property('M41');
  });

  it("take the archive's number in place of the agency's", () => {
    expectFaults('dat46', { 室编件号: undefined, 馆编件号: '1' }, []);
  });

  it('ask a combined record once for 文档序号', () => {
    const files = [linkedFile(), linkedFile({ path: 'b.jpg' })];
    expectFaults('dat46', { 文件组合类型: '组合文件' }, ['error element.missing M19']);
    expectFaults('dat46', { 文件组合类型: '组合文件' }, ['error element.missing M19'], { files });
    expectFaults('dat46', { 文件组合类型: '组合文件', 文档序号: '1' }, [], { files });
  });

  it('ask more of a scanned record', () => {
    expectFaults('dat46', { 数字化对象形态: '纸质' }, [
      'error element.missing M54',
      'error element.missing M55',
    ]);
    expectFaults('dat54', { 生成方式: '数字化' }, ['error element.missing M10']);
  });

  it("ask a DA/T 54 volume only for what the standard's volume table has", () => {
    const { faults } = run('dat54', { 聚合层次: '卷', 档号: 'X034-ZP·2024-001' });
    expect(faults).to.have.members(['M6', 'M8', 'M12'].map((id) => `error element.missing ${id}`));
  });

  it('ask no item element of a Guangdong volume, and no file of a paper catalogue', () => {
    expectFaults('gd-photo', { 聚合层次: '卷', 张号: undefined }, []);
    expectFaults('gd-video', { 聚合层次: '卷', 件号: undefined }, []);
    const needs = ['henan-album', 'henan-print', 'henan-digital'].map(
      (id) => changed(id, {}).draft.needsFile,
    );
    expect(needs).to.deep.equal([false, false, true]);
  });

  it("hold the agency to a position that it began, but not to the camera's", () => {
    const missing = (severity) => ['M21', 'M23', 'M24'].map((id) => `${severity} element.missing ${id}`);
    expectFaults('dat54', { 纬度: '23°' }, missing('error'), { files: [linkedFile()] });
    expectFaults('dat54', {}, missing('warning'), { files: [linkedFile({}, { latitude: '23°' })] });
  });

  it('ask for no certificate beside a PKCS#7 signature', () => {
    const header = Buffer.from('3082047706092a864886f70d010702a082', 'hex').toString('base64');
    expectFaults('dat54', { 数字签名: { ...EXTRAS.dat54.数字签名, 证书: '', 签名: header } }, []);
  });

  it('warn of a DA/T 46 record with no history', () => {
    const none = { 实体标识符: '', 业务状态: '', 业务行为: '', 行为时间: '' };
    expectFaults('dat46', none, ['warning record.no-process-history']);
  });
});

describe('rules across elements', () => {
  for (const { id, plan } of profiles.list()) {
    for (const { first, then, severity = 'error' } of (plan.definition.rules ?? []).filter(
      ({ rule }) => rule === 'order',
    )) {
      it(`put ${first} before ${then} in ${id}`, () => {
        const base = example(id, 1, { 摄影时间: undefined, 摄像时间: undefined });
        const faults = (later) => run(id, { ...base, [first]: '2024-03-12', [then]: later }).faults;
        expect(faults('2024-03-11')).to.include(`${severity} record.date-order ${then}`);
        expect(faults('2024-03-12').join()).not.to.include('date-order');
      });
    }
  }

  it('pair each 授权对象 with a 授权行为', () => {
    expectFaults(
      'dat46',
      {
        授权: [
          { 授权对象: '甲', 授权行为: '浏览' },
          { 授权对象: '乙', 授权行为: '复制' },
        ],
      },
      [],
    );
    expectFaults('dat46', { 授权对象: ['甲', '乙'], 授权行为: '浏览' }, ['error record.unpaired M72']);
  });

  it('check the check characters of organisation codes', () => {
    const cases = [
      ['gd-photo', '过程', 'C3'],
      ['gd-video', '过程', 'C3'],
      ['dat46', '机构人员', 'M78'],
      ['dat54', '机构人员', 'M89'],
    ];
    for (const [id, group, element] of cases) {
      const check = (code, faults) =>
        expectFaults(id, { [group]: { ...EXTRAS[id][group], [element]: code } }, faults);
      // D2143569-X and 91350100M000100Y43 are the worked examples of GB 11714 and GB 32100.
      for (const code of ['D2143569-X', 'd2143569x', '12345678-8', '91350100M000100Y43']) check(code, []);
      for (const code of ['D2143569-1', '91350100M000100Y44'])
        check(code, [`error element.check-character ${element}`]);
      check('12345', [`error element.format ${element}`]);
    }
  });

  it("check a person's identity number, and take a staff number", () => {
    const person = (code) => ({ 机构人员: { 机构人员标识符: '1', 机构人员名称: '□□□', 机构人员代码: code } });
    for (const code of ['11010519491231002X', '06094']) expectFaults('dat54', person(code), []);
    expectFaults('dat54', person('110105194912310021'), ['error element.check-character M89']);
  });

  it("follow the references between DA/T 54's entities", () => {
    const referring = (to) => ({
      ...EXTRAS.dat54,
      管理活动: { ...EXTRAS.dat54.管理活动, 关联实体标识符: to },
    });
    expectFaults('dat54', referring('X034-ZP•2024-001-00001-室编管理活动 1~室编机构人员1'), []);
    expectFaults('dat54', referring('CN444001X034ZP202400019-室编管理活动1'), []);
    expectFaults('dat54', referring('室编管理活动1-室编机构人员2'), ['error record.reference M84']);
  });

  it('refuse an identifier that two entities share', () => {
    for (const [group, element] of [
      ['管理活动', 'M81'],
      ['机构人员', 'M86'],
      ['授权', 'M91'],
    ]) {
      const twice = { ...EXTRAS.dat54, [group]: [EXTRAS.dat54[group], EXTRAS.dat54[group]] };
      expectFaults('dat54', twice, [`error record.duplicate-identifier ${element}`]);
    }
  });
});

describe('an archival code against its parts', () => {
  it('must be exactly what the Henan fields give', () => {
    for (const id of ['henan-album', 'henan-print', 'henan-digital']) {
      const segments = example(id).档号.split('-');
      const wrong = [...segments.keys()].map((index) => segments.with(index, '0009').join('-'));
      for (const code of [...wrong, segments.slice(1).join('-'), segments.join('.')]) {
        const { findings } = expectFaults(id, { 档号: code }, ['error record.code-mismatch DH']);
        expect(findings.list[0].suggestion).to.equal(example(id).档号);
      }
    }
    expectFaults('henan-album', { 档号: '00034-ZP-D30-00001', 保管期限: '30 年', 卷号: '1' }, []);
  });

  it("may have any form of the agency's own elsewhere", () => {
    for (const code of [
      'ZP-2024-1',
      'X034ZP20240010001',
      '2024·001·0001',
      'X034-0001-A',
      '照片1',
      'X034-ZP•2024-Y-1',
    ]) {
      expectFaults('gd-photo', { 档号: code }, []);
    }
  });

  it('is contradicted by a segment that stands for the same thing', () => {
    expectFaults('gd-photo', { 全宗号: 'X035' }, ['error record.code-mismatch A4']);
    expectFaults('gd-photo', { 年度: '2023' }, ['warning record.code-mismatch A4']);
    expectFaults('gd-photo', { 张号: '0007' }, ['warning record.code-mismatch A4']);
    expectFaults('gd-video', { 件号: '0007' }, ['warning record.code-mismatch A8']);
    expectFaults('dat46', { 室编件号: '7' }, ['warning record.code-mismatch M8']);
  });
});

describe('filing', () => {
  const fondsOf = (id, fonds, changes = {}) =>
    changed(id, changes, { agency: { code: 'AG', fonds } }).record.fonds;

  it("takes the fonds from its element, the code, the agency's only fonds, or the agency", () => {
    expect(fondsOf('gd-photo', ['Y1'])).to.equal('X034');
    expect(fondsOf('gd-photo', ['X034'], { 全宗号: 'x034' })).to.equal('X034');
    expect(fondsOf('dat54', ['X03', 'X034'])).to.equal('X034');
    expect(fondsOf('dat54', ['Y1'])).to.equal('Y1');
    expect(fondsOf('dat54', [])).to.equal('AG');
    expect(fondsOf('dat54', ['Y1', 'Y2'])).to.equal('X034');
  });

  it("takes the year from its element before the date, and the category before the profile's", () => {
    expect(changed('gd-photo', { 摄影时间: '2023-12-31' }).record).to.include({
      year: '2024',
      category: 'ZP',
    });
    expect(changed('dat54', { 摄影时间: undefined, 档案门类代码: 'kj' }).record).to.include({
      year: 'unknown',
      category: 'KJ',
    });
  });

  it('links an item to its volume', () => {
    const volumes = ['gd-photo', 'dat54', 'henan-print', 'dat46', 'henan-album'].map(
      (id) => changed(id, {}).record.volume,
    );
    expect(volumes).to.deep.equal([
      'X034-ZP-2024-001',
      'X034-ZP·2024-001',
      example('henan-album').档号,
      undefined,
      undefined,
    ]);
  });
});
