import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { testIdentity } from '../../support/identities.js';
import { assertValidXml, shared, tempFolder, tool, tryTool } from '../../support/tools.js';
import { ARCHIVE, document, original, read, squeeze, version, write } from './support.js';

const SCHEMA = shared('schemas', 'eep-2009.xsd');
const ALGORITHMS = {
  rsa: ['1.2.840.113549.1.1.11', '-digest', 'sha256'],
  ecdsa: ['1.2.840.10045.4.3.2', '-digest', 'sha256'],
  sm2: ['1.2.156.10197.1.501', '-digest', 'sm3', '-pkeyopt', 'distid:1234567812345678'],
};

function folderWith(files) {
  const cwd = tempFolder();
  for (const [name, data] of Object.entries(files)) writeFileSync(join(cwd, name), data);
  return cwd;
}

describe('EEPs against other tools', () => {
  const records = {
    dat46: {
      ...{
        授权对象: '公众',
        授权行为: '浏览',
        扫描分辨率: '300dpi',
        扫描色彩模式: '灰度',
        页数: '0',
        缩微号: '1',
      },
      关系: [{ 实体标识符: 'E2' }, { 实体标识符: 'p2', 关系描述: '机构人员标识符：p1；隶属' }],
    },
    dat54: { 摄影时间: '不详', 档号: '照片甲' },
    'gd-photo': {
      过程: { 机构人员类型: '个人', 机构人员名称: '□□□', 管理行为: '归档登记', 管理时间: '2025-03-10' },
    },
    'henan-digital': {},
  };
  for (const [profile, changes] of Object.entries(records))
    it(`writes ${profile} records that are valid against the schema, original and revised`, async () => {
      const versions = [version(profile, changes), version(profile, changes, { 'a.txt': '正文', b: '附件' })];
      for (const xml of [await write(versions.slice(0, 1)), await write([...versions, versions[1]])]) {
        assertValidXml(xml, SCHEMA);
        expect((await read(xml)).faults).to.eql([]);
      }
    });

  for (const [algorithm, [oid, ...options]] of Object.entries(ALGORITHMS)) {
    it(`writes ${algorithm} signatures that openssl verifies`, async () => {
      const xml = await write([version('dat46'), version('dat46', { 题名: '第二版' })], algorithm);
      const { certPem } = await testIdentity(ARCHIVE.name, algorithm);
      const [inner, outer, lock] = xml.match(/(?<=<签名结果>)[^<]+/g);
      const end = '</被签名对象>';
      const verifies = (data, value) => {
        const cwd = folderWith({ data: squeeze(data), cert: certPem, value: Buffer.from(value, 'base64') });
        const args = [
          'pkeyutl',
          '-verify',
          '-rawin',
          '-certin',
          '-inkey',
          'cert',
          '-in',
          'data',
          '-sigfile',
          'value',
        ];
        return tryTool('openssl', [...args, ...options], { cwd }).status === 0;
      };
      expect([
        verifies(xml.slice(xml.lastIndexOf('<被签名对象'), xml.indexOf(end) + end.length), inner),
        verifies(xml.slice(xml.indexOf('<被签名对象'), xml.lastIndexOf(end) + end.length), outer),
        verifies(outer, lock),
        verifies(inner, lock),
      ]).to.eql([true, true, true, false]);
    });

    it(`verifies ${algorithm} signatures that openssl made, with each reading of the lock rule`, async () => {
      const { keyPem, certificate } = await testIdentity(ARCHIVE.name, algorithm);
      const details = (data) => {
        const cwd = folderWith({ data: squeeze(data), key: keyPem });
        const args = ['pkeyutl', '-sign', '-rawin', '-inkey', 'key', '-in', 'data', ...options];
        const value = tool('openssl', args, { cwd, encoding: 'buffer' }).toString('base64');
        const block = `<证书块><证书>${certificate.der.toString('base64')}</证书></证书块>`;
        return `<签名结果>${value}</签名结果>${block}<签名算法标识>${oid}</签名算法标识>`;
      };
      const signature = `<电子签名><签名标识符>s</签名标识符>${details(original())}</电子签名>`;
      for (const locked of [signature, .../<签名结果>(.*?)<\/签名结果>/.exec(signature)]) {
        const lock = `<锁定签名><被锁定签名标识符>s</被锁定签名标识符>${details(locked)}</锁定签名>`;
        const { outcomes } = await read(
          document(`${original()}<电子签名块>${signature}</电子签名块>${lock}`),
        );
        expect(outcomes).to.eql(['valid', 'valid']);
      }
    });
  }

  it('reads the skeleton, and calls its dummy signatures unverifiable', async () => {
    const { outcomes, files, findings, faults } = await read(
      readFileSync(shared('vectors', 'eep-skeleton.xml')),
    );
    expect(outcomes).to.eql(['cannot-be-verified', 'cannot-be-verified']);
    expect(readFileSync(files[0].file, 'utf8')).to.equal('0');
    expect(findings.hasErrors).to.equal(false);
    expect(faults.join()).not.to.include('has no element');
  });
});
