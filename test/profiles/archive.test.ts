import { expect } from 'chai';
import { Findings } from '../../src/common/findings.js';
import { assignOnAcceptance, serialScope } from '../../src/profiles/engine/assign.js';
import { reviseRecord } from '../../src/profiles/engine/revise.js';
import { signaturesOf } from '../../src/profiles/engine/signatures.js';
import { elementsOf } from '../../src/profiles/record.js';
import { EXAMPLE_PROFILES } from '../support/examples.js';
import { changed, EXTRAS, faultsOf, linkedFile, profiles, run } from './support.js';

const archive = { code: '444001', name: '示例市档案馆' };
const event = { action: 'accept', by: archive.name, byKind: 'organisation', time: '2026-12-01T01:00:00Z' };

function accept(id, changes = {}, context = {}) {
  const { record } = changed(id, changes, { files: [linkedFile()], agency: { code: 'X034', fonds: [] } });
  return assignOnAcceptance(profiles.get(id), record, {
    archive,
    location: 'out/a.zip',
    event,
    serial: () => 17,
    ...context,
  });
}

function revise(record, changes) {
  const findings = new Findings();
  const map = new Map(Object.entries(changes).map(([name, values]) => [name, [values].flat()]));
  const appraisal = { ...event, action: 'appraise', by: 'staff', byKind: 'person', reason: '期满' };
  const revised = reviseRecord(profiles.get(record.profile), record, map, appraisal, findings);
  return { revised, elements: elementsOf(revised), faults: faultsOf(findings) };
}

describe('acceptance', () => {
  it("assigns the archive's elements and process entry, whatever the agency wrote", () => {
    const record = accept('gd-photo', { 档案馆代码: '999999' });
    expect(elementsOf(record)).to.deep.include({
      A2: ['444001'],
      A3: [archive.name],
      B8: ['out/a.zip'],
      C1: ['单位'],
      C5: ['接收'],
      C6: [event.time],
    });
    expect(record.values[1]).to.include({ element: 'A2', origin: 'assigned', written: '999999' });
  });

  it('numbers a DA/T 54 item by annex B.2, and nothing else', () => {
    expect(elementsOf(accept('dat54')).M4).to.deep.equal(['CN444001X034ZP202400017']);
    for (const record of [accept('dat54', { 聚合层次: '卷' }), accept('gd-photo')]) {
      expect(serialScope(profiles.get(record.profile), record)).to.equal(undefined);
    }
  });

  it("keeps the identifier and the archive's history through a correction", () => {
    const context = {
      earlier: accept('dat54'),
      event: { ...event, action: 'correct' },
      serial: () => expect.fail(),
    };
    expect(elementsOf(accept('dat54', {}, context))).to.deep.include({
      M4: ['CN444001X034ZP202400017'],
      M86: ['馆编机构人员1'],
      M84: ['馆编管理活动1-馆编机构人员1', '馆编管理活动2-馆编机构人员1'],
    });
  });

  for (const id of EXAMPLE_PROFILES) {
    it(`leaves a ${id} record that obeys its profile, as does a revision`, () => {
      const { revised } = revise(accept(id, EXTRAS[id]), { 控制标识: '控制' });
      const fieldsOf = ({ values }) => values.map(({ element, value }) => ({ name: element, value, at: {} }));
      const groups = revised.groups.map((group) => ({
        name: group.name,
        value: '',
        at: {},
        children: fieldsOf(group),
      }));
      expect(run(id, { at: {}, fields: [...fieldsOf(revised), ...groups] }).faults).to.deep.equal([]);
    });
  }
});

describe('a revision', () => {
  it('sets, adds and clears elements, and notes who did it and why', () => {
    const record = accept('gd-photo');
    const before = structuredClone(record);
    const { elements, faults } = revise(record, {
      a12: '新题名',
      解密日期: '2025.1.2',
      摄影者: [],
      离线存址: '光盘1',
    });
    expect(faults).to.deep.equal([]);
    expect(elements).to.deep.include({
      A12: ['新题名'],
      A30: ['2025-01-02'],
      B9: ['光盘1'],
      C2: [archive.name, 'staff'],
      C8: ['期满'],
    });
    expect(elements).not.to.have.property('A15');
    expect(record).to.deep.equal(before);
  });

  it('is held to the profile', () => {
    expect(
      revise(accept('gd-photo'), { 照片标题: [], 密级: '一般', 摄影这: '甲', 解密日期: '2001-01-01' }).faults,
    ).to.have.members([
      'error element.missing A12',
      'error element.value A27',
      'error element.unknown 摄影这',
      'error record.date-order A30',
    ]);
    expect(revise(accept('henan-print'), { BGQX: '30年' }).faults).to.deep.equal([
      'error record.code-mismatch DH',
    ]);
  });

  it('cannot change the code, what was captured or assigned, or history', () => {
    for (const id of ['A1', 'A2', 'A4', 'B5', 'B6', 'B15', 'C2']) {
      expect(revise(accept('gd-photo'), { [id]: '1' }).faults).to.deep.equal([`error element.fixed ${id}`]);
    }
  });

  it('is not stopped by a fault that the record already had', () => {
    expect(revise(accept('gd-photo', { 照片标题: '' }), { 开放状态: '控制' }).faults).to.deep.equal([]);
  });

  it('files the record under its new year', () => {
    expect(revise(accept('dat54'), { 摄影时间: '1998-08-07' }).revised).to.include({
      year: '1998',
      fonds: 'X034',
    });
  });

  for (const id of EXAMPLE_PROFILES) {
    it(`sets each marker in ${id} under any name, leaving no stale one`, () => {
      const record = accept(id, { 开放状态: '控制', 控制标识: '控制' });
      for (const name of ['开放状态', '控制标识']) {
        const { revised, faults } = revise(record, { [name]: '开放', 密级: '秘密', 解密标识: '已解密' });
        expect(faults).to.deep.equal([]);
        expect(revised.markers).to.deep.equal({
          access: ['开放'],
          classification: ['秘密'],
          declassification: ['已解密'],
        });
        expect(JSON.stringify(revised)).not.to.include('"控制"');
        expect(revise(revised, { 密级: '机密' }).revised.markers.declassification).to.deep.equal([]);
      }
    });
  }

  it('refuses two values for one marker, and a name that nearly matches one', () => {
    expect(revise(accept('dat46'), { 开放状态: '开放', 控制标识: '控制' }).faults).to.deep.equal([
      'error element.repeated M74',
    ]);
    expect(revise(accept('dat46'), { 开放状况: '控制' }).faults).to.deep.equal([
      'error element.unknown 开放状况',
    ]);
  });
});

describe("a record's own signatures", () => {
  it('are given one by one, with their certificates', () => {
    const 电子签名 = [
      EXTRAS.dat46.电子签名,
      { ...EXTRAS.dat46.电子签名, 签名结果: 'Mg==', 证书: ['QQ==', 'Qg=='] },
    ];
    const [first, second] = signaturesOf(profiles.get('dat46'), accept('dat46', { 电子签名 }));
    expect(first).to.include({
      element: 'M61',
      value: 'U0lH',
      algorithm: '1.2.840.113549.1.1.11',
      time: '2025-01-05T10:00:00',
    });
    expect(second).to.deep.include({ value: 'Mg==', certificates: ['QQ==', 'Qg=='] });
    expect(signaturesOf(profiles.get('dat54'), accept('dat54', EXTRAS.dat54))[0]).to.include({
      element: 'M70',
      signer: '示例市林业局',
    });
    expect(signaturesOf(profiles.get('gd-photo'), accept('gd-photo'))).to.deep.equal([]);
  });
});
