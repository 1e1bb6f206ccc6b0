import { expect } from 'chai';
import fc from 'fast-check';
import { readDate } from '../../src/profiles/values/dates.js';
import { changed, expectFaults } from './support.js';

const READINGS = {
  '2024-03-01': [
    '20240301',
    '2024年3月1日',
    '2024.3.1',
    '2024/3/1',
    '２０２４－０３－０１',
    '2024 年 03 月 01 日',
    '二〇二四年三月一日',
    '2024 3 1',
  ],
  '2024-02-13': ['13/02/2024', '2/13/2024', '13.2.2024'],
  '2024-03-01T09:05:00': [
    '2024-03-01 9:05',
    '20240301T090500',
    '20240301090500',
    '2024:03:01 09:05:00',
    '2024年3月1日9时5分',
    '2024/3/1 上午9:05:00',
  ],
  '2024-03-01T21:05:00': ['2024/3/1 9:05 PM', '2024年3月1日 下午9点05分'],
  '2008-11-04T10:18:10+08:00': ['20081104T101810+0800', '2008-11-04T10:18:10+08'],
  '2009-10': ['200910', '2009年10月', '2009.10', '200910□□'],
  '1945': ['1945□□□□', '1945年□□月□□日', '民国三十四年', '中華民國卅四年', '民国34年', '1945年'],
  '1945-08-15': [
    '1945□□□□[19450815]',
    '[19450815]',
    '[19450815?]',
    '民国三十四年八月十五日',
    '19440815【19450815】',
  ],
  '1745-10-21': ['清乾隆 10 年 9 月 26 日（17451021）'],
  '1745': ['清乾隆十年', '乾隆十年九月二十六日'],
  '1746-01-05': ['清乾隆十年十二月十四日(17460105)'],
  '1368': ['明洪武元年'],
  '1620': ['明萬曆四十八年'],
  '1911': ['宣统三年'],
  '□□□□1209': ['□ □ □ □ 1209'],
  '193□1204': ['19□□□204[193□1204]'],
  '1989-01-07/1989-10-15': [
    '19890107-19891015',
    '19890107/19891015',
    '1989-01-07/1989-10-15',
    '1989/1/7-1989/10/15',
    '1989年1月7日至1989年10月15日',
    '[19890107]—[19891015]',
    '1989.1.7～1989.10.15',
  ],
  '1745/1912': ['清乾隆十年-民国元年'],
};

const FAULTS = {
  impossible: [
    '2023-02-29',
    '19000229',
    '20241301',
    '20240300',
    '2024-03-01T24:10:00',
    '2024031',
    '清乾隆六十一年',
    '民国三十四年二月三十日',
    '□□□□0231',
    '19452□□□',
    '20240230-20240301',
    '2024年2月30日上午',
  ],
  ambiguous: ['01/02/2024', '3/1/24', '24.3.1'],
  serial: ['45352', '45352.5'],
  reversed: ['19891015-19890107'],
  conversion: ['清乾隆十年(18451021)'],
  text: ['1998年夏', '不详', '2024.3.1-3.5'],
};

describe('dates', () => {
  for (const [iso, spellings] of Object.entries(READINGS)) {
    it(`reads the spellings of ${iso}`, () => {
      for (const written of spellings) expect(readDate(written).iso, written).to.equal(iso);
    });
  }

  for (const [fault, spellings] of Object.entries(FAULTS)) {
    it(`tells what is ${fault}`, () => {
      for (const written of spellings) expect(readDate(written).fault, written).to.equal(fault);
    });
  }

  it('agrees with the Gregorian calendar on which days exist', () => {
    const parts = [
      fc.integer({ min: 1600, max: 2400 }),
      fc.integer({ min: 1, max: 13 }),
      fc.integer({ min: 27, max: 32 }),
    ];
    const property = fc.property(...parts, (year, month, day) => {
      const date = new Date(Date.UTC(year, month - 1, day));
      const exists = date.getUTCMonth() === month - 1;
      expect(readDate(`${year}年${month}月${day}日`).iso).to.equal(
        exists ? date.toISOString().slice(0, 10) : undefined,
      );
    });
    fc.assert(property, { seed: 18, numRuns: 2000 });
  });

  it('reads its own results as themselves, and never throws', () => {
    const pieces = fc.constantFrom(
      '2024',
      '03',
      '1',
      '□□',
      '-',
      '/',
      '年',
      '月',
      '[',
      ']',
      '(',
      ')',
      '?',
      'T',
      ':',
      '民国',
      '十',
      ' ',
    );
    const property = fc.property(fc.array(pieces, { maxLength: 9 }), (parts) => {
      const { iso } = readDate(parts.join(''));
      if (iso !== undefined) expect(readDate(iso).iso, parts.join('')).to.equal(iso);
    });
    fc.assert(property, { seed: 18, numRuns: 20000 });
  });

  it('keeps what was written beside the normal form', () => {
    const { record } = expectFaults('dat46', { 日期: '1945□□□□[19450815]' }, []);
    expect(record.values.find(({ element }) => element === 'M33')).to.include({
      value: '1945-08-15',
      written: '1945□□□□[19450815]',
    });
  });

  it('names the cause of a serial number and of an ambiguous date', () => {
    const { findings } = expectFaults('gd-photo', { 摄影时间: '45352' }, ['error element.date-serial A17']);
    expect(findings.list[0].suggestion).to.equal('2024-03-01');
    expectFaults('gd-photo', { 摄影时间: '01/02/2024' }, ['error element.date-ambiguous A17']);
  });

  it('takes free text, with a warning, only where the standard does', () => {
    expect(
      expectFaults('dat54', { 摄影时间: '约1998年夏' }, ['warning element.date-text M12']).record.year,
    ).to.equal('1998');
    expectFaults('dat46', { 日期: '1998年夏' }, ['error element.date M33']);
  });

  it('wants the day, or boxes for it, where the standard does', () => {
    expect(
      expectFaults('dat46', { 日期: '2024-03' }, ['error element.date M33']).findings.list[0].suggestion,
    ).to.equal('202403□□');
    expectFaults('henan-print', { 时间: '202403□□' }, []);
  });

  it('gives the Gregorian year of a reign year', () => {
    expect(changed('dat54', { 摄影时间: '民国三十四年' }).record.year).to.equal('1945');
    expect(changed('dat46', { 年度: '清乾隆十年' }).record.year).to.equal('1745');
    expect(changed('dat54', { 摄影时间: '19□□1209' }).record.year).to.equal('unknown');
  });

  it('asks for the Gregorian date beside a historical one that it cannot convert', () => {
    const advice = (日期) =>
      expectFaults('dat46', { 日期 }, ['error element.date M33']).findings.list[0].messages.en;
    for (const date of ['清乾隆乙丑年', '康德三年五月', '昭和12年'])
      expect(advice(date)).to.include('brackets');
    for (const date of ['昨天', '大约一九九八年']) expect(advice(date)).not.to.include('brackets');
  });

  it('warns of a date in the future', () => {
    expectFaults('dat46', { 日期: '29240301' }, ['warning element.future-date M33']);
  });
});
