import { CFB, type CellObject, read, set_cptable, SSF, type WorkBook, type WorkSheet } from '@e965/xlsx';
import * as codePages from '@e965/xlsx/dist/cpexcel.full.mjs';
import { type Content, readAll } from '../../common/bytes.js';
import { errorMessage } from '../../common/errors.js';
import { excerpt, text } from '../../common/text.js';
import { CatalogueFault, damaged, passwordProtected, tooLarge, unsupported } from '../fault.js';
import { BUILT_IN_FORMATS, type CellFormat, compileFormat } from './number-format.js';
import { type Cell, isBlank, MOST_COLUMNS, type Row, type Sheet } from './sheet.js';

/** An XLS cannot be streamed, and takes about ten times its size in memory. */
const MOST_MEBIBYTES = 32;

const ERRORS = new Map([
  [0x00, '#NULL!'],
  [0x07, '#DIV/0!'],
  [0x0f, '#VALUE!'],
  [0x17, '#REF!'],
  [0x1d, '#NAME?'],
  [0x24, '#NUM!'],
]);

const compoundFiles = CFB as {
  read(bytes: Buffer, options: { type: 'buffer' }): { FileIndex: { name: string }[] };
};
const formats = SSF as { load(format: string, id: number): void };

/** Encrypted XLSX files and Word documents are compound files too. */
function assertWorkbook(bytes: Buffer): void {
  if (bytes[0] !== 0xd0) return;
  const streams = compoundFiles
    .read(bytes, { type: 'buffer' })
    .FileIndex.map(({ name }) => name.toLowerCase());
  if (streams.includes('encryptedpackage')) throw passwordProtected();
  if (streams.includes('workbook') || streams.includes('book')) return;
  throw unsupported(
    text('工作簿以外的 Office 或 WPS 文档', 'an Office or WPS document that is not a workbook'),
  );
}

function parse(bytes: Buffer): WorkBook {
  set_cptable(codePages);
  // The library has one table of formats for all workbooks, and none of the Chinese ones.
  for (const [id, format] of BUILT_IN_FORMATS) formats.load(format, id);
  try {
    assertWorkbook(bytes);
    // Hidden rows are only read with the styles.
    return read(bytes, { dense: true, cellNF: true, cellStyles: true, cellText: false, cellFormula: false });
  } catch (error) {
    if (error instanceof CatalogueFault) throw error;
    const message = errorMessage(error);
    throw /password|encrypt/i.test(message) ? passwordProtected() : damaged('XLS', excerpt(message));
  }
}

function cellOf(cell: CellObject | undefined, formatOf: (code: string) => CellFormat): Cell | undefined {
  const value = cell?.v;
  if (cell?.t === 'e') return { text: ERRORS.get(Number(value)) ?? '#N/A' };
  if (typeof value === 'boolean') return { text: value ? 'TRUE' : 'FALSE' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { text: '#NUM!' };
  if (typeof value !== 'number' && (typeof value !== 'string' || isBlank(value))) return undefined;
  return formatOf(String(cell?.z ?? 'General'))(value);
}

function* rowsOf(sheet: WorkSheet, formatOf: (code: string) => CellFormat): Generator<Row> {
  const data = (sheet['!data'] ?? []) as (CellObject[] | undefined)[];
  for (const [index, row = []] of data.entries()) {
    const cells = Array.from(row.slice(0, MOST_COLUMNS), (cell) => cellOf(cell, formatOf));
    if (cells.some(Boolean)) yield { number: index + 1, hidden: sheet['!rows']?.[index]?.hidden, cells };
  }
}

/** An Excel 97-2003 workbook, or one of WPS (.et), which has the same form. */
export async function openXls(content: Content): Promise<Sheet[]> {
  if (content.size > MOST_MEBIBYTES * 1024 ** 2) {
    throw tooLarge(
      text('XLS 文件的大小（XLSX 可以更大）', 'The size of the XLS file (an XLSX may be larger)'),
      `${MOST_MEBIBYTES} MiB`,
    );
  }
  const book = parse(await readAll(content));
  const date1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const compiled = new Map<string, CellFormat>();
  const formatOf = (code: string): CellFormat => {
    let format = compiled.get(code);
    if (!format) compiled.set(code, (format = compileFormat(code, date1904)));
    return format;
  };
  const listed = book.Workbook?.Sheets ?? [];
  const lost = listed.find(({ name }) => name !== undefined && !book.SheetNames.includes(name));
  if (lost || book.SheetNames.length === 0) throw damaged('XLS', excerpt(lost?.name ?? 'no sheet'));
  return book.SheetNames.map((name, index) => {
    const sheet = book.Sheets[name] ?? {};
    const merges = (sheet['!merges'] ?? []).map(({ s, e }) => ({
      top: s.r + 1,
      bottom: e.r + 1,
      left: s.c,
      right: e.c,
    }));
    return {
      name,
      hidden: Boolean(listed[index]?.Hidden),
      merges: () => Promise.resolve(merges),
      rows: () => rowsOf(sheet, formatOf),
    };
  });
}
