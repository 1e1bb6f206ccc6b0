import { text, type Text } from './text.js';

/** The four properties (四性) that Chinese archives test. */
export const PROPERTIES = {
  authenticity: text('真实性', 'Authenticity'),
  integrity: text('完整性', 'Integrity'),
  usability: text('可用性', 'Usability'),
  security: text('安全性', 'Security'),
} as const;

export type Property = keyof typeof PROPERTIES;

interface Check {
  readonly property: Property;
  readonly name: Text;
}

function check(property: Property, zh: string, en: string): Check {
  return { property, name: text(zh, en) };
}

/** Every check, in the order of the report. */
export const CHECKS = {
  'package-structure': check('authenticity', '信息包结构', 'Package structure'),
  signature: check('authenticity', '数字签名', 'Signature'),
  certificate: check('authenticity', '签名证书', "Signer's certificate"),
  'certificate-chain': check('authenticity', '证书链', 'Certificate chain'),
  revocation: check('authenticity', '证书吊销状态', 'Revocation'),
  digests: check('authenticity', '文件摘要', 'File digests'),
  'record-signatures': check('authenticity', '档案自带的签名', "Records' own signatures"),
  'element-length': check('authenticity', '元数据长度', 'Element length'),
  'element-type': check('authenticity', '元数据类型和格式', 'Element type and format'),
  'element-values': check('authenticity', '元数据值域', 'Value lists'),
  'element-plausibility': check('authenticity', '元数据合理性', 'Plausibility'),
  'illegal-characters': check('authenticity', '非法字符', 'Illegal characters'),
  'code-form': check('authenticity', '档号规范性', 'Form of archival codes'),
  duplicates: check('authenticity', '重复性', 'Duplicates'),
  'file-properties': check('authenticity', '著录与文件属性一致性', 'Declared against actual file properties'),
  'file-links': check('authenticity', '目录与文件的关联', 'Records linked to files'),
  'record-count': check('integrity', '总件数', 'Record count'),
  'byte-count': check('integrity', '总字节数', 'Byte count'),
  'mandatory-elements': check('integrity', '必选元数据', 'Mandatory elements'),
  'process-history': check('integrity', '过程信息', 'Process history'),
  'running-numbers': check('integrity', '流水号连续性', 'Running numbers'),
  'files-present': check('integrity', '文件和附件齐全', 'Every file and attachment present'),
  'catalogue-readable': check('usability', '目录可读', 'Catalogue readable'),
  'format-accepted': check('usability', '文件格式适于长期保存', 'Format accepted for preservation'),
  'content-decodes': check('usability', '内容可解码', 'Content decodes'),
  'no-encryption': check('usability', '无加密和嵌套压缩', 'Nothing encrypted or nested in an archive'),
  viruses: check('security', '病毒', 'Viruses'),
  'stray-files': check('security', '无关文件', 'Stray files'),
  classification: check('security', '密级', 'Classification'),
} as const;

export type CheckId = keyof typeof CHECKS;
