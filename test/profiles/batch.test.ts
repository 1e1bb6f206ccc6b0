import { expect } from 'chai';
import { Findings } from '../../src/common/findings.js';
import { createBatchRules } from '../../src/profiles/engine/batch.js';
import { example } from '../support/examples.js';
import { faultsOf, profiles, run } from './support.js';

function batch(records, options = {}) {
  const findings = new Findings();
  const rules = createBatchRules(findings, options);
  for (const [index, [id, n, changes]] of records.entries()) {
    rules.add(profiles.get(id), run(id, example(id, n, changes)).record, {
      path: '目录.csv',
      row: index + 2,
    });
  }
  rules.finish();
  return findings;
}

describe("rules across a transfer's records", () => {
  it('find a duplicate code however it is spelt, and say where the first is', () => {
    const findings = batch([
      ['dat54', 1],
      ['dat54', 2],
      ['dat54', 1, { 档号: 'ｘ034-ZP • 2024-001-00001' }],
    ]);
    expect(faultsOf(findings)).to.deep.equal(['error record.duplicate M5']);
    expect(findings.list[0].row).to.equal(4);
    expect(findings.list[0].messages.en).to.include('目录.csv, row 2');
  });

  it('warn of a repeated 电子文件号', () => {
    const findings = batch([
      ['dat46', 1],
      ['dat46', 2, { 电子文件号: example('dat46').电子文件号 }],
    ]);
    expect(faultsOf(findings)).to.deep.equal(['warning record.duplicate-value M7']);
  });

  it('warn of gaps within a series, in any order and from any start', () => {
    const findings = batch([
      ['gd-photo', 105],
      ['gd-photo', 101],
      ['gd-photo', 102],
      ['gd-video', 9],
    ]);
    expect(faultsOf(findings)).to.deep.equal(['warning record.gap']);
    expect(findings.list[0].messages.en).to.include('103–104');
  });

  it('hold a volume to its count, across catalogues, if its items were sent', () => {
    const prints = (count) => Array.from({ length: count }, (_, index) => ['henan-print', index + 1]);
    for (const count of [0, 2])
      expect(faultsOf(batch([...prints(count), ['henan-album', 1]]))).to.deep.equal([]);
    for (const count of [1, 3]) {
      expect(faultsOf(batch([...prints(count), ['henan-album', 1]]))).to.deep.equal([
        'error record.volume-count ZS',
      ]);
    }
    const photos = ['gd-photo', 1, { 聚合层次: '卷', 档号: 'X034-ZP-2024-001', 张数: '2' }];
    expect(faultsOf(batch([photos, ['gd-photo', 1]]))).to.deep.equal(['error record.volume-count A32']);
    const papers = ['dat46', 9, { 聚合层次: '案卷', 档号: 'X034-WS-2024-Y', 件数: '2' }];
    expect(faultsOf(batch([papers, ['dat46', 1]]))).to.deep.equal(['error record.volume-count M42']);
  });

  it('expect no whole series of a partial transfer', () => {
    const records = [
      ['henan-album', 1, { 张数: '5' }],
      ['henan-print', 1],
      ['henan-print', 3],
    ];
    expect(faultsOf(batch(records, { partial: true }))).to.deep.equal([]);
  });
});
