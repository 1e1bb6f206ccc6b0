import { randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { bufferSource } from '../../../src/common/bytes.js';
import { digestOf } from '../../../src/common/digest.js';
import { GatewayError } from '../../../src/common/errors.js';
import { read, version, write } from './support.js';

const roundTrip = async (...versions) => read(await write(versions));

describe('writing an EEP', () => {
  for (const [profile, algorithm] of [
    ['dat46', 'rsa'],
    ['dat54', 'ecdsa'],
    ['gd-photo', 'sm2'],
    ['henan-digital', 'ecdsa'],
  ])
    it(`writes a ${profile} record, signed with ${algorithm}, that reads back into dat46`, async () => {
      const contents = { '甲/a & b.jpg': randomBytes(1_200_001), '乙.txt': '附件' };
      const written = version(profile, {}, contents);
      const { codes, faults, outcomes, locked, files, record, elements } = await read(
        await write([written], algorithm),
      );
      expect([...codes, ...faults]).to.eql([]);
      expect({ outcomes, locked }).to.eql({ outcomes: ['valid', 'valid'], locked: true });
      expect(files.map(({ name }) => name)).to.eql(['a & b.jpg', '乙.txt']);
      expect(files.map(({ digest }) => digest)).to.eql(Object.values(contents).map((data) => digestOf(data)));
      expect(record).to.include({ code: written.record.code, year: '2024' });
      expect(elements.M22[0]).to.include('春季植树活动');
      expect(elements.M32[0]).to.include('示例市林业局');
      expect(elements.M33[0]).to.match(/^2024-03-\d\d$/);
      expect(elements.M74).to.eql(['开放']);
    });

  it('keeps every value of a dat46 record, and its ties between entities, through two rounds', async () => {
    const written = version('dat46', {
      ...{
        并列题名: 'On <trees>',
        副题名: '副',
        主题词: ['造林', '绿化'],
        页数: '3',
        稿本: '正本',
        附注: ['一\n二', '三'],
      },
      ...{ 授权对象: '公众', 授权行为: '浏览', 扫描分辨率: '300dpi', 扫描色彩模式: '灰度', 馆编件号: '1' },
      关系: { 实体标识符: 'E2', 关系类型: '文件-文件', 关系描述: '复文' },
    });
    const first = await roundTrip(written);
    expect(first.faults).to.eql([]);
    const pairs = ({ values, groups }) =>
      [values, ...groups.map((group) => group.values)]
        .flat()
        .map(({ element, value }) => `${element} ${value}`);
    expect(pairs(first.record)).to.include.members(pairs(written.record));

    const xml = await write([{ ...written, record: first.record }]);
    expect(pairs((await read(xml)).record)).to.include.members(pairs(first.record));
    expect(xml).to.match(/馆编业务1<\/业务标识符>\s*<机构人员标识符>馆编机构人员1</);
  });

  it('puts what has no element into notes, but nothing that may not be published', async () => {
    const changes = { 摄影时间: '植树节前后', 实体照片位置: '三号库房', 自定义: '私下的话' };
    const xml = await write([version('gd-photo', changes, undefined, { latitude: '23.1234' })]);
    const { elements, faults } = await read(xml);
    expect(faults).to.eql([]);
    expect(elements.M75).to.include.members(['摄影地点：示例市南山林场', '摄影时间：植树节前后']);
    expect(xml).not.to.match(/三号库房|23\.1234|私下的话/);
  });

  for (const [changes, markers] of [
    [
      { 密级: '无', 开放状态: '控制' },
      { classification: ['公开'], access: ['控制'] },
    ],
    [{ 密级: '内部' }, { classification: ['限制'] }],
    [{ 控制标识: '控制' }, { access: ['控制'] }],
    [
      { 密级: '机密', 解密标识: '已解密' },
      { classification: ['机密'], declassification: ['已解密'] },
    ],
    [
      { 密级: '机密', 附注: '解密标识：已解密' },
      { classification: ['机密'], declassification: [] },
    ],
  ])
    it(`does not open a record marked ${JSON.stringify(changes)} any further`, async () => {
      const { record, faults } = await roundTrip(version('gd-photo', changes));
      expect(faults).to.eql([]);
      expect(record.markers).to.deep.include(markers);
    });

  it('writes revisions as layers, each file once', async () => {
    const [kept, added] = [randomBytes(30), randomBytes(30)];
    const xml = await write([
      version('dat46', {}, { 'a.txt': kept }),
      version('dat46', { 题名: '第二版' }, { 'a.txt': kept, 'b.txt': added }),
      { ...version('dat46', { 题名: '第三版' }, { 'a.txt': kept, 'b.txt': added }), reason: '更正题名' },
    ]);
    for (const bytes of [kept, added]) expect(xml.split(bytes.toString('base64'))).to.have.length(2);
    const { codes, faults, elements, files, earlierSignatures, signatures } = await read(xml);
    expect([...codes, ...faults]).to.eql([]);
    expect(elements).to.deep.include({ M22: ['第三版'], M83: ['更正题名'] });
    expect(files.map(({ digest }) => digest)).to.eql([digestOf(kept), digestOf(added)]);
    expect([signatures[0], ...earlierSignatures].map(({ id, outcome }) => `${id} ${outcome}`)).to.eql([
      '修改2-签名1 valid',
      '修改1-签名1 valid',
      '修改0-签名1 valid',
    ]);
  });

  it('stays readable when a record has very many versions', async () => {
    const { codes, elements } = await roundTrip(
      ...Array.from({ length: 30 }, (_, n) => version('dat46', { 题名: `第${n}版` })),
    );
    expect(codes).to.eql([]);
    expect(elements.M22).to.eql(['第29版']);
  });

  it('refuses video, a record without files, and a file that is not the sealed one', async () => {
    for (const [refused, kind, words] of [
      [version('gd-video'), 'usage', 'video'],
      [version('henan-print', {}, {}), 'usage', 'no file'],
      [{ ...version('dat46'), open: () => bufferSource('改动') }, 'damaged', 'a.txt'],
    ]) {
      const error = await write([refused]).catch((thrown) => thrown);
      expect(error).to.be.instanceOf(GatewayError).and.include({ kind });
      expect(error.message).to.include(words);
    }
  });
});
