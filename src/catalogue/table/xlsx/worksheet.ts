import type { Content } from '../../../common/bytes.js';
import type { Limits } from '../../../common/limits.js';
import { excerpt, text } from '../../../common/text.js';
import { detached } from '../../../xml/events.js';
import { CHILD_LIMITS } from '../../../xml/tree.js';
import { damaged, tooLarge } from '../../fault.js';
import { type CellFormat, compileFormat } from '../number-format.js';
import {
  type Cell,
  columnIndex,
  isBlank,
  type Merge,
  MOST_COLUMNS,
  type Row,
  tooManyColumns,
} from '../sheet.js';
import type { Parts } from './parts.js';
import { type Attributes, isTrue, scanPart, unescapeText } from './scan.js';

export interface Book {
  readonly parts: Parts;
  readonly limits: Limits;
  readonly strings: readonly string[];
  readonly formats: readonly (CellFormat | undefined)[];
}

const GENERAL = compileFormat('General', false);
const MOST_MERGES = 1_000_000;
const MERGE =
  /<(?:\w{1,20}:)?mergeCell\s{1,20}ref\s?=\s?["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']/g;

/** Merged cells are listed after the rows that need them. Searching the bytes for them is far cheaper than parsing twice. */
export async function readMerges(part: Content, sheet: string): Promise<Merge[]> {
  const merges: Merge[] = [];
  let carried = '';
  for await (const chunk of part.stream()) {
    const piece = carried + chunk.toString('latin1');
    let end = 0;
    for (const match of piece.includes('mergeCell') ? piece.matchAll(MERGE) : []) {
      const [whole, left = '', top, right = '', bottom] = match;
      merges.push({
        top: Number(top),
        bottom: Number(bottom),
        left: columnIndex(left),
        right: columnIndex(right),
      });
      end = match.index + whole.length;
    }
    if (merges.length > MOST_MERGES)
      throw tooLarge(text('合并单元格的数量', 'The number of merged cells'), MOST_MERGES, { sheet });
    carried = piece.slice(Math.max(end, piece.length - 100));
  }
  return merges;
}

function cellOf(
  book: Book,
  { t: type, s: style = '0' }: Attributes,
  value: string,
  hasFormula: boolean,
): Cell | undefined {
  // A formula whose result is the empty text has the type `str`.
  if (value === '') return hasFormula && type !== 'str' ? { text: '', fault: 'uncalculated' } : undefined;
  if (type === 'b') return { text: isTrue(value) ? 'TRUE' : 'FALSE' };
  if (type === 'e') return { text: value };
  if (type === 'd') return { text: value.replace(/(\.\d+)?Z?$/, ''), kind: 'date' };
  const format = book.formats[Number(style)] ?? GENERAL;
  if ((type ?? 'n') === 'n' && !isBlank(value) && Number.isFinite(Number(value)))
    return format(Number(value));
  const string = type === 's' ? book.strings[Number(value)] : detached(unescapeText(value));
  if (string === undefined) throw damaged('XLSX', `shared string ${excerpt(value)}`);
  return isBlank(string) ? undefined : format(string);
}

export async function* readRows(book: Book, part: string, sheet: string): AsyncGenerator<Row> {
  const ready: Row[] = [];
  let row = { number: 0, hidden: false, cells: [] as (Cell | undefined)[] };
  let cell: Attributes = {};
  let column = -1;
  let value = '';
  let hasFormula = false;
  let inRow = 0;
  let inSheet = 0;

  // One shared string can fill any number of cells, so the sizes of the parts do not bound the text.
  function count(characters: number): void {
    inRow += characters;
    inSheet += characters;
    const at = { sheet, row: row.number };
    if (inRow > CHILD_LIMITS.characters)
      throw tooLarge(text('一行的字符数', 'The length of one row'), CHILD_LIMITS.characters, at);
    if (inSheet > book.parts.allowance)
      throw tooLarge(text('工作表的字符数', 'The text of the sheet'), book.parts.allowance, at);
  }

  const scan = scanPart(book.parts, part, book.limits, {
    open(name, attributes, parent) {
      if (name === 'c') {
        column = attributes.r === undefined ? column + 1 : columnIndex(attributes.r);
        [cell, value, hasFormula] = [attributes, '', false];
      } else if (name === 'f') {
        hasFormula = true;
      } else if (name === 'row' && parent === 'sheetData') {
        const number = Number(attributes.r ?? row.number + 1);
        if (!Number.isInteger(number) || number <= row.number)
          throw damaged('XLSX', `${excerpt(sheet)}: row ${number}`);
        row = { number, hidden: isTrue(attributes.hidden) || attributes.ht === '0', cells: [] };
        [column, inRow] = [-1, 0];
      }
    },
    value(more) {
      value += more;
      if (value.length > CHILD_LIMITS.characters) count(value.length);
    },
    close(name) {
      if (name === 'row' && row.cells.length > 0) {
        ready.push(row);
        row = { ...row, cells: [] };
      }
      const read = name === 'c' ? cellOf(book, cell, value, hasFormula) : undefined;
      if (!read) return;
      if (column >= MOST_COLUMNS) throw tooManyColumns({ sheet, row: row.number });
      if (column < 0 || row.cells[column])
        throw damaged('XLSX', `${excerpt(sheet)}: cell ${excerpt(cell.r ?? '')}`);
      count(read.text.length);
      row.cells[column] = read;
    },
  });
  try {
    while (!(await scan.next()).done) yield* ready.splice(0);
  } finally {
    await scan.return(undefined);
  }
}
