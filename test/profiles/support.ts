import { expect } from 'chai';
import { fileFormat } from '../../src/capture/formats.js';
import { Findings } from '../../src/common/findings.js';
import { completeRecord } from '../../src/profiles/engine/complete.js';
import { readRecord } from '../../src/profiles/engine/read.js';
import { loadProfiles } from '../../src/profiles/load.js';
import { elementsOf } from '../../src/profiles/record.js';
import { example, rawRecord } from '../support/examples.js';

export const profiles = await loadProfiles();

const PHOTO = {
  created: '2024-03-12T09:30:00',
  make: 'Example',
  model: 'E-1',
  software: '1.0',
  width: '640',
  height: '480',
  frameSize: '640×480',
  duration: '00:01:05',
  xResolution: '72',
  yResolution: '72',
  compression: 'JPEG Compressed',
  compressedBitsPerPixel: '4',
  colorSpace: 'sRGB',
  samplesPerPixel: '3',
  bitsPerSample: '8',
};

/** A linked file that gives everything that any profile demands. */
export function linkedFile(changes = {}, properties = {}) {
  return {
    path: '照片/a.jpg',
    size: 110010,
    digest: `sha256:${'0'.repeat(64)}`,
    format: fileFormat('jpeg'),
    properties: { ...PHOTO, ...properties },
    ...changes,
  };
}

/** Runs a record through both steps. `faults` lists each finding as "severity code element". */
export function run(
  profile,
  fields,
  { files = undefined, agency = undefined, findings = new Findings() } = {},
) {
  if (typeof profile === 'string') profile = profiles.get(profile);
  const draft = readRecord(profile, Array.isArray(fields.fields) ? fields : rawRecord(fields), findings);
  const record = completeRecord(profile, draft, { files, agency }, findings);
  return { draft, record, elements: record && elementsOf(record), findings, faults: faultsOf(findings) };
}

export const faultsOf = (findings) =>
  findings.list.map(({ severity, code, element }) => [severity, code, element].filter(Boolean).join(' '));

/** A profile's example with some changes, run through the engine. */
export const changed = (id, changes, options = {}) => run(id, { ...example(id), ...changes }, options);

export function expectFaults(id, changes, faults, options = {}) {
  const result = changed(id, changes, options);
  expect(result.faults, JSON.stringify(changes)).to.have.members(faults);
  return result;
}

/** A row of a spreadsheet. A number stands for a cell that holds one. */
export function row(cells: [string, string | number][]) {
  const at = { path: '目录.xlsx', sheet: '目录', row: 2 };
  const fields = cells.map(([name, value], index) => ({
    name,
    value: String(value),
    at: { ...at, column: String.fromCharCode(65 + index) },
    cell: typeof value === 'number' ? 'number' : undefined,
  }));
  return { at, fields };
}

const SIGNED = { 签名时间: '2025-01-05T10:00:00', 证书: 'Q0VSVA==' };
const PROCESS = {
  过程: { 机构人员名称: '示例市林业局', 管理行为: '归档登记', 管理时间: '2025-03-10T09:30:00' },
};

/** For each profile, a sound use of each group and container that its example leaves out. */
export const EXTRAS = {
  'gd-photo': PROCESS,
  'gd-video': PROCESS,
  dat46: {
    数字化属性: { 数字化对象形态: '纸质，A4', 扫描分辨率: '300dpi', 扫描色彩模式: '彩色' },
    电子签名: { ...SIGNED, 签名规则: '对文件签名', 签名结果: 'U0lH', 签名算法标识: '1.2.840.113549.1.1.11' },
    机构人员: { 实体标识符: '机构1', 机构人员类型: '单位', 机构人员名称: '示例市林业局' },
    关系: { 实体标识符: '文件1', 关系类型: '文件-文件', 关系: '来文/复文' },
  },
  dat54: {
    全球定位信息: { 纬度基准: 'North', 纬度: '23°8′0″', 经度基准: 'East', 经度: '113°15′0″' },
    来源: { 获取方式: '接收', 来源名称: '示例市林业局' },
    数字签名: { ...SIGNED, 签名格式描述: '对文件签名', 签名者: '示例市林业局', 签名: 'U0lH' },
    职能业务: { 业务名称: '春季植树', 业务描述: '全局职工参加植树。' },
    管理活动: {
      管理活动标识符: '室编管理活动1',
      管理行为: '归档登记',
      管理时间: '20250310T093000',
      关联实体标识符: '室编管理活动1-室编机构人员1-室编授权1',
    },
    机构人员: { 机构人员标识符: '室编机构人员1', 机构人员名称: '示例市林业局', 机构人员类型: '单位' },
    授权: { 授权标识符: '室编授权1', 授权名称: '示例归档办法', 发布时间: '2009-10' },
  },
};
