import { CsvError, parse } from 'csv-parse';
import type { Content } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import { decodeXmlStream } from '../../xml/decode.js';
import { CHILD_LIMITS } from '../../xml/tree.js';
import { CatalogueFault, tooLarge } from '../fault.js';
import type { FileOptions } from '../options.js';
import { FORMULA_START } from '../write/csv.js';
import { type Cell, isBlank, MOST_COLUMNS, type Row, type Sheet, tooManyColumns } from './sheet.js';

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
  if (value.startsWith('="')) plain = /^="([^]*)"\s*$/.exec(value)?.[1]?.replaceAll('""', '"') ?? value;
  else if (value.startsWith("'") && FORMULA_START.test(value)) plain = value.slice(1);
  // The parser leaves the quotes on a cell that has spaces after them.
  else if (value.startsWith('"')) plain = /^"([^]*)" +$/.exec(value)?.[1] ?? value;
  return isBlank(plain) ? undefined : { text: plain };
}

function unclosedQuote(row: number, line: number): CatalogueFault {
  return new CatalogueFault(
    'catalogue.malformed',
    '此行有一个引号 " 没有闭合，其后的行被并入了同一个单元格。请补上引号；值中的引号应写作 ""。',
    'A quotation mark in this row is never closed, so the rows after it run into one cell. Close it; inside a value, write " as "".',
    { row, line },
  );
}

async function* readRows(
  pieces: AsyncIterable<string>,
  delimiter: string,
  skipped: number,
): AsyncGenerator<Row> {
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
  });
  parser.on('error', () => undefined); // Read from `errored`, after the rows before it.
  let number = 1;
  let line = skipped > 0 ? 2 : 1;
  let unfinished = 0;

  function* parsedRows(): Generator<Row> {
    for (let values: string[] | null; (values = parser.read() as string[] | null);) {
      const cells = values.map(cellOf);
      const width = cells.findLastIndex(Boolean) + 1;
      if (width > MOST_COLUMNS) throw tooManyColumns({ row: number, line });
      let lineEnds = 0;
      for (const value of values) {
        if (!value.includes('\n') && !value.includes('\r')) continue;
        // The parser gives up on a stray quote only at the next one, and then keeps it.
        if (value.startsWith('"') && value.split(delimiter).length >= values.length)
          throw unclosedQuote(number, line);
        lineEnds += value.match(LINE_END)?.length ?? 0;
      }
      cells.length = width;
      if (width > 0) yield { number, line, cells };
      number += 1;
      line += 1 + lineEnds;
      unfinished = 0;
    }
  }

  let toSkip = skipped;
  for await (const piece of pieces) {
    parser.write(piece.slice(toSkip));
    toSkip = Math.max(0, toSkip - piece.length);
    unfinished += piece.length;
    yield* parsedRows();
    if (unfinished > CHILD_LIMITS.characters / 8) {
      throw tooLarge(
        text(
          '一行的字符数（也可能是引号没有闭合）',
          'The length of one row (or a quotation mark is never closed)',
        ),
        CHILD_LIMITS.characters / 8,
        { row: number, line },
      );
    }
  }
  await new Promise((resolve) => parser.end(resolve));
  if (parser.errored) throw parser.errored instanceof CsvError ? unclosedQuote(number, line) : parser.errored;
  yield* parsedRows();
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
