import type { Content } from '../../common/bytes.js';
import type { Place } from '../../common/findings.js';
import { text } from '../../common/text.js';
import { decodeXmlStream } from '../../xml/decode.js';
import { detached } from '../../xml/events.js';
import { CatalogueFault, tooLarge } from '../fault.js';
import type { FileOptions } from '../options.js';
import { FORMULA_START } from '../write/csv.js';
import { splitRow } from './csv-split.js';
import { type Cell, isBlank, MOST_COLUMNS, type Row, type Sheet, tooManyColumns } from './sheet.js';

const LONGEST_ROW = 1024 ** 2;
const DELIMITERS = [',', '\t', ';', '|'];
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)/i;
const LINE_END = /\r\n?|\n/g;

/** The delimiter that gives the most lines the same, large number of cells. Titles and values may hold the others. */
function guessDelimiter(opening: string): string {
  const lines = opening.replace(/(?<=^|[,\t;|\r\n]) ?"(?:[^"]|"")*"/g, '').split(LINE_END, 60);
  const weigh = (delimiter: string): number => {
    const weights = new Map<number, number>();
    for (const line of lines) {
      const count = line.split(delimiter).length - 1;
      weights.set(count, (weights.get(count) ?? 0) + count);
    }
    // A count that one line alone has says little: a header and a record agree.
    return Math.max(...[...weights].map(([count, weight]) => (weight > count ? weight : count / 100)));
  };
  return DELIMITERS.reduce((best, delimiter) => (weigh(delimiter) > weigh(best) ? delimiter : best));
}

/** Undoes the ways of keeping a spreadsheet program from reading a cell as a number or a formula. */
function cellOf(value: string): Cell | undefined {
  let plain = value;
  if (value.startsWith('="')) plain = /^="([^"]*)"$/.exec(value)?.[1] ?? value;
  else if (value.startsWith("'") && FORMULA_START.test(value)) plain = value.slice(1);
  return isBlank(plain) ? undefined : { text: detached(plain) };
}

function unclosedQuote(at: Place): CatalogueFault {
  return new CatalogueFault(
    'catalogue.malformed',
    '此行有一个引号 " 直到文件末尾都没有闭合。请补上引号；值中的引号应写作 ""。',
    'A quotation mark in this row is still open at the end of the file. Close it; inside a value, write " as "".',
    at,
  );
}

/** The pieces of a text, none of which ends in a CR, and the last of which ends a line. */
async function* wholeLineEnds(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let held = '';
  for await (const piece of pieces) {
    const all = held + piece;
    // DOS programs end a file with Ctrl-Z.
    held = all.endsWith('\r') || all.endsWith('\x1a') ? all.slice(-1) : '';
    yield held === '' ? all : all.slice(0, -1);
  }
  yield '\n';
}

async function* readRows(
  pieces: AsyncIterable<string>,
  delimiter: string,
  skipped: number,
): AsyncGenerator<Row> {
  const separator = delimiter.charCodeAt(0);
  let number = 1;
  let line = skipped > 0 ? 2 : 1;
  let pending = '';
  let start = skipped;
  for await (const piece of wholeLineEnds(pieces)) {
    pending += piece;
    if (pending.length <= start) continue;
    for (let row = splitRow(pending, start, separator); row; row = splitRow(pending, start, separator)) {
      const cells = row.values.map(cellOf);
      cells.length = cells.findLastIndex(Boolean) + 1;
      if (cells.length > MOST_COLUMNS) throw tooManyColumns({ row: number, line });
      if (cells.length > 0) yield { number, line, cells };
      number += 1;
      line += row.isMultiline ? (pending.slice(start, row.end).match(LINE_END)?.length ?? 1) : 1;
      start = row.end;
    }
    [pending, start] = [pending.slice(start), 0];
    if (pending.length > LONGEST_ROW) {
      const what = text(
        '一行的字符数（也可能是引号没有闭合）',
        'The length of one row (a quotation mark may be left open)',
      );
      throw tooLarge(what, LONGEST_ROW, { row: number, line });
    }
  }
  if (pending !== '') throw unclosedQuote({ row: number, line });
}

/** Text with commas, tabs, semicolons or bars between its cells, as RFC 4180 has it and as programs bend it. */
export async function openCsv(content: Content, options: FileOptions): Promise<Sheet> {
  const pieces = (): AsyncIterable<string> => decodeXmlStream(content, options.encoding);
  let opening = '';
  for await (const piece of pieces()) {
    opening += piece;
    if (opening.length >= 8192) break;
  }
  const declared = SEP_LINE.exec(opening);
  const delimiter = declared?.[1] ?? guessDelimiter(opening.slice(0, 16384));
  return { rows: () => readRows(pieces(), delimiter, declared?.[0].length ?? 0) };
}
