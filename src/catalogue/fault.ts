import type { FindingCode, Findings, Where } from '../common/findings.js';
import { text, type Text } from '../common/text.js';
import { XmlError } from '../xml/error.js';

/** Something that stops a catalogue from being read any further. `reportingFaults` makes it a finding. */
export class CatalogueFault extends Error {
  readonly code: FindingCode;
  readonly text: Text;
  readonly where: Where;

  constructor(code: FindingCode, zh: string, en: string, where: Where = {}) {
    super(en);
    this.name = 'CatalogueFault';
    this.code = code;
    this.text = text(zh, en);
    this.where = where;
  }
}

export function damaged(format: string, detail: string): CatalogueFault {
  return new CatalogueFault(
    'catalogue.damaged',
    `${format} 文件已损坏或不完整（${detail}）。请用原程序打开并重新保存。`,
    `The ${format} file is damaged or incomplete (${detail}). Open it in the program that made it, and save it again.`,
  );
}

export function tooLarge(what: Text, limit: string | number, where?: Where): CatalogueFault {
  return new CatalogueFault(
    'catalogue.too-large',
    `${what.zh}超过上限 ${limit}。请删去多余的内容，或拆分为几个目录。`,
    `${what.en} is over the limit of ${limit}. Remove what is not needed, or split the catalogue into several.`,
    where,
  );
}

export function unsupported(format: Text): CatalogueFault {
  return new CatalogueFault(
    'catalogue.unsupported-format',
    `该文件的实际格式是${format.zh}，不能作为目录读取。请另存为 Excel 工作簿（.xlsx）或 CSV；也可以使用 XML、XLS 或 DBF。`,
    `The file is really ${format.en}, which cannot be read as a catalogue. Save it as an Excel workbook (.xlsx) or as CSV; XML, XLS and DBF are read too.`,
  );
}

export function passwordProtected(): CatalogueFault {
  return new CatalogueFault(
    'catalogue.encrypted',
    '工作簿已用密码加密，无法读取。请取消密码后重新保存。',
    'The workbook is encrypted with a password and cannot be read. Remove the password and save it again.',
  );
}

export function emptyCatalogue(): CatalogueFault {
  return new CatalogueFault(
    'catalogue.empty',
    '目录中没有任何记录。目录至少应有一条记录。',
    'The catalogue holds no record. It needs at least one.',
  );
}

/** The fault in the catalogue that an error stands for. Any other error is the gateway's, and is thrown on. */
export function asFault(error: unknown): CatalogueFault {
  if (error instanceof CatalogueFault) return error;
  if (!(error instanceof XmlError)) throw error;
  const where = error.line === undefined ? {} : { line: error.line };
  return new CatalogueFault(`catalogue.${error.reason}`, error.text.zh, error.text.en, where);
}

export async function* reportingFaults<T>(
  items: AsyncIterable<T>,
  path: string,
  findings: Findings,
): AsyncGenerator<T> {
  findings.examined('catalogue-readable');
  try {
    yield* items;
  } catch (error) {
    const fault = asFault(error);
    findings.error('catalogue-readable', fault.code, fault.text, { path, ...fault.where });
  }
}
