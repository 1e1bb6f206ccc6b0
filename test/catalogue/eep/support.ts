import { sign } from 'node:crypto';
import { bufferSource, readAll } from '../../../src/common/bytes.js';
import { digestOf } from '../../../src/common/digest.js';
import { Findings } from '../../../src/common/findings.js';
import { DEFAULT_LIMITS } from '../../../src/common/limits.js';
import { readEep } from '../../../src/catalogue/eep/read.js';
import { writeEep } from '../../../src/catalogue/eep/write.js';
import { assignOnAcceptance } from '../../../src/profiles/engine/assign.js';
import { completeRecord } from '../../../src/profiles/engine/complete.js';
import { readRecord } from '../../../src/profiles/engine/read.js';
import { loadProfiles } from '../../../src/profiles/load.js';
import { elementsOf } from '../../../src/profiles/record.js';
import { example, rawRecord } from '../../support/examples.js';
import { testIdentity, testSigner } from '../../support/identities.js';
import { tempFolder } from '../../support/tools.js';

export const ARCHIVE = { code: '444001', name: '示例市档案馆' };
const SEALED = '2026-12-01T01:00:00Z';
const profiles = await loadProfiles();

/** Reads an EEP, and then its record against dat46, as the intake does. */
export async function read(eep, { limits = {}, scratch = tempFolder() } = {}) {
  const findings = new Findings();
  const content = eep.stream ? eep : bufferSource(eep);
  const result = await readEep(
    content,
    { path: 'a.xml', limits: { ...DEFAULT_LIMITS, ...limits }, scratch },
    findings,
  );
  const codes = findings.list.map(({ code }) => code);
  if (!result) return { findings, codes };
  const dat46 = profiles.get('dat46');
  const checked = new Findings();
  const files = result.files.map(({ name, size, digest }, named) => ({
    path: name,
    size,
    digest,
    properties: {},
    named,
  }));
  const record = completeRecord(dat46, readRecord(dat46, result.record, checked), { files }, checked);
  const faults = checked.list.filter(
    ({ severity, code }) => severity === 'error' || code === 'element.unknown',
  );
  return {
    ...result,
    findings,
    codes,
    record,
    elements: record && elementsOf(record),
    faults: faults.map(({ messages }) => messages.en),
    outcomes: result.signatures.map(({ outcome }) => outcome),
  };
}

/** A record as the archive holds it, in the form that writeEep takes. */
export function version(profileId, changes = {}, contents = { 'a.txt': '正文' }, properties = {}) {
  const profile = profiles.get(profileId);
  const findings = new Findings();
  const files = Object.entries(contents).map(([path, data]) => ({
    path,
    size: Buffer.byteLength(data),
    digest: digestOf(data),
    properties,
  }));
  const draft = readRecord(profile, rawRecord({ ...example(profileId), ...changes }), findings);
  const record = assignOnAcceptance(profile, completeRecord(profile, draft, { files }, findings), {
    archive: ARCHIVE,
    location: 'packages-out/a.zip',
    event: { action: 'accept', by: ARCHIVE.name, byKind: 'organisation', time: SEALED },
    serial: () => 1,
  });
  return { record, sealed: SEALED, open: ({ path }) => bufferSource(contents[path]) };
}

export async function write(versions, algorithm?) {
  const signer = await testSigner(ARCHIVE.name, algorithm);
  return String(
    await readAll({ size: 0, stream: () => writeEep(versions, { profiles, signer, archive: ARCHIVE }) }),
  );
}

export const squeeze = (text: string) => text.replace(/[ \t\r\n]/g, '');

/** One file of an EEP that another program wrote. */
export function encoding(name: string, data: string, attributes = '编码数据ID="d1"') {
  return `<编码><电子属性><计算机文件名>${name}</计算机文件名></电子属性>
    <反编码关键字>base64-txt</反编码关键字><编码数据 ${attributes}>${data}</编码数据></编码>`;
}

export const BODY = '示例正文，足够长，可以分成几行。';
export const BASE64 = Buffer.from(BODY).toString('base64');

export function entities(title = '关于植树的通知', files = encoding('通知.txt', BASE64)) {
  return `<文件实体块><文件实体>
    <聚合层次>文件</聚合层次><来源><立档单位名称>示例市林业局</立档单位名称></来源><电子文件号>E1</电子文件号>
    <档号>X034-2024-0007<全宗号>X034</全宗号><年度>2024</年度><保管期限>永久</保管期限><室编件号>7</室编件号></档号>
    <内容描述><题名>${title}</题名><责任者>示例市林业局</责任者><日期>20240301</日期><密级/></内容描述>
    <文件数据><文档><文档标识符>w1</文档标识符><题名>正文</题名><文档数据>${files}</文档数据></文档></文件数据>
  </文件实体></文件实体块>
  <业务实体块><业务实体><业务标识符>b1</业务标识符><机构人员标识符>p1</机构人员标识符><文件标识符>E1</文件标识符>
    <业务状态>历史行为</业务状态><业务行为>归档</业务行为><行为时间>2025-03-10 09:00:00</行为时间></业务实体></业务实体块>
  <机构人员实体块><机构人员实体><机构人员标识符>p1</机构人员标识符><机构人员名称>示例市林业局</机构人员名称></机构人员实体></机构人员实体块>`;
}

const signedObject = (body) =>
  `<被签名对象 eep版本="2009">\n<封装包创建时间>2025-03-10T09:00:00</封装包创建时间>${body}</被签名对象>`;
export const original = (content = entities()) => signedObject(`<封装内容>${content}</封装内容>`);
export const revised = (earlier: string, content: string) =>
  signedObject(`<修改封装内容><原封装包>${earlier}</原封装包><修订内容>${content}</修订内容></修改封装内容>`);

/** An object with its signature block, and a lock signature, made with node:crypto alone. */
export async function signed(
  object: string,
  { name = '示例市林业局', hash = 'sha256', oid = '1.2.840.113549.1.1.11' } = {},
) {
  const { keyPem, certificate } = await testIdentity(name, 'rsa');
  const signature = (text) => sign(hash, Buffer.from(squeeze(text)), keyPem).toString('base64');
  const details = (value) => `<签名规则>去除空白字符后签名</签名规则><签名结果>${value}</签名结果>
    <证书块><证书>${certificate.der.toString('base64')}</证书></证书块><签名算法标识>${oid}</签名算法标识>`;
  const value = signature(object);
  const block = `<电子签名块><电子签名><签名标识符>s1</签名标识符>${details(value)}</电子签名></电子签名块>`;
  const lock = `<锁定签名><被锁定签名标识符>s1</被锁定签名标识符>${details(signature(value))}</锁定签名>`;
  return { block, lock, layer: object + block, whole: document(object + block + lock) };
}

export const document = (body: string) => `<?xml version="1.0" encoding="UTF-8"?>
<电子文件封装包 xmlns="http://www.saac.gov.cn/standards/ERM/encapsulation"><版本>2009</版本>
${body}</电子文件封装包>`;
