import type { FindingCode } from '../../common/findings.js';
import type { Limits } from '../../common/limits.js';
import { excerpt, text, type Text } from '../../common/text.js';
import { isTooLong } from '../../xml/events.js';
import type { Cell } from './sheet.js';

export interface CellProblem {
  readonly code: FindingCode;
  readonly message: Text;
  /** Whether it rejects the catalogue in a column that means nothing to the gateway, in a known one, or never. */
  readonly rejects: 'always' | 'known' | 'never';
}

const ERROR_VALUE = /^#(N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#{3,})$/;
const SCIENTIFIC = /^-?\d(\.\d+)?E\+\d{2,3}$/;

function problem(code: string, rejects: CellProblem['rejects'], zh: string, en: string): CellProblem {
  return { code: `catalogue.${code}`, rejects, message: text(zh, en) };
}

function markedProblem({ fault, text: value }: Cell, name: string): CellProblem | undefined {
  const found = excerpt(value);
  switch (fault) {
    case 'uncalculated':
      return problem(
        'formula-without-value',
        'always',
        `“${name}”列的单元格是公式，但文件中没有保存计算结果。请用 Excel 或 WPS 打开后重新保存，或直接填写其值。`,
        `The cell under "${name}" is a formula whose result was not saved. Open and save the workbook in Excel or WPS, or enter the value itself.`,
      );
    case 'cut-character':
      return problem(
        'cut-character',
        'never',
        `“${name}”的值“${found}”因字段宽度不够，末尾的汉字被截去一半，已将这半个字略去。请核对内容是否完整。`,
        `The value "${found}" of "${name}" was cut inside a character at the field's width; the half character was left out. Check that the value is complete.`,
      );
    case 'undecodable':
      return problem(
        'encoding',
        'always',
        `“${name}”的值“${found}”中有无法解码的字节。请重新录入，并以 GBK（GB18030）编码保存。`,
        `The value "${found}" of "${name}" holds bytes that cannot be decoded. Enter it again, and save the table in GBK (GB18030).`,
      );
    case 'memo':
      return problem(
        'memo-field',
        'always',
        `“${name}”是备注型或二进制字段，其内容不在 DBF 文件之内（而在 .fpt 或 .dbt 文件中），无法读取。请改为字符型字段，或另存为 XLSX。`,
        `"${name}" is a memo or binary field, whose content lies outside the DBF (in a .fpt or .dbt file) and cannot be read. Make it a character field, or save the table as XLSX.`,
      );
    case undefined:
      return undefined;
  }
}

/** What shows that a cell has lost what the clerk entered. Saved as CSV, such cells keep these same texts. */
export function cellProblem(cell: Cell, heading: string, limits: Limits): CellProblem | undefined {
  const value = cell.text;
  if (cell.fault) return markedProblem(cell, excerpt(heading));
  if (isTooLong(value, limits)) {
    return problem(
      'value-too-long',
      'always',
      `“${excerpt(heading)}”的值超过 ${limits.valueBytes} 字节的上限。请缩短该值，长文应作为文件提交。`,
      `The value of "${excerpt(heading)}" is longer than the limit of ${limits.valueBytes} bytes. Shorten it; send a long text as a file.`,
    );
  }
  if (value.startsWith('#') && ERROR_VALUE.test(value)) {
    return problem(
      'error-cell',
      'always',
      `“${excerpt(heading)}”列的单元格是电子表格的错误值 ${excerpt(value)}。请改正公式，或直接填写其值。`,
      `The cell under "${excerpt(heading)}" holds the spreadsheet error ${excerpt(value)}. Correct the formula, or enter the value itself.`,
    );
  }
  if (value.length < 24 && value.includes('E+') && SCIENTIFIC.test(value)) {
    return problem(
      'digits-lost',
      'known',
      `“${excerpt(heading)}”的值 ${value} 是被电子表格改成科学记数法的长数字，后面的数位已经丢失。请把该列设为“文本”格式后重新录入。`,
      `The value ${value} of "${excerpt(heading)}" is a long number that a spreadsheet put in scientific form, losing its last digits. Format the column as Text and enter it again.`,
    );
  }
  return undefined;
}
