import { excerpt, text, type Text } from '../../common/text.js';
import { headingKey, nearest } from '../../profiles/fold.js';
import { CatalogueFault } from '../fault.js';
import type { Cell, Row } from './sheet.js';
import type { Term, Vocabulary } from './vocabulary.js';

/** A header is looked for in this many rows that are not blank. */
export const HEADER_WITHIN = 50;

export interface Heading {
  /** As written. */
  readonly text: string;
  readonly term?: Term;
  /** Set where the heading is that of a merged cell which begins further left. */
  readonly continued: boolean;
}

/** By column. */
export type Header = readonly (Heading | undefined)[];

export function headerOf(row: Row, vocabulary: Vocabulary, cutAt?: number): Header {
  return Array.from(row.cells, (cell) => {
    const heading = cell?.text.trim();
    if (!heading) return undefined;
    return { text: heading, term: vocabulary.term(heading, cutAt), continued: cell?.from === 'left' };
  });
}

function termsOf(header: Header): Term[] {
  return [
    ...new Map(
      header.flatMap((heading) => (heading?.term ? [[heading.term.id, heading.term] as const] : [])),
    ).values(),
  ];
}

function isMostlyKnown(header: Header): boolean {
  const own = header.filter((heading) => heading && !heading.continued);
  return own.filter((heading) => heading?.term).length * 2 > own.length;
}

/** No record and no title looks like this, wherever in a sheet it stands. */
export function isPlainlyHeader(header: Header, leastTerms = 3): boolean {
  return termsOf(header).length >= leastTerms && isMostlyKnown(header);
}

/** Whether the row under a header is a second row of it. */
export function continuesHeader(upper: Header, row: Row, lower: Header): boolean {
  const hangsDown = (cell: Cell | undefined, column: number): boolean =>
    cell?.from === 'above' && upper[column]?.term !== undefined;
  const fillsIn = lower.every(
    (heading, column) => !heading || heading.term !== undefined || !upper[column]?.term,
  );
  return row.cells.some(hangsDown) || isPlainlyHeader(lower, 2) || (fillsIn && termsOf(lower).length >= 2);
}

/** One header from two rows. The lower heading counts, unless only the upper one names a value. */
export function stack(upper: Header, lower: Header, vocabulary: Vocabulary): Header {
  return Array.from({ length: Math.max(upper.length, lower.length) }, (_, column) => {
    const [top, bottom] = [upper[column], lower[column]];
    if (!bottom) return top;
    if (!top || bottom.term) return bottom;
    const joined = vocabulary.term(top.text + bottom.text);
    if (joined) return { text: joined.name, term: joined, continued: false };
    return top.term && !top.term.isContainer ? top : bottom;
  });
}

/** Whether the row over a header is its upper row, and not a title or a line such as `全宗号：X034`. */
function beginsHeader(upper: Header, lower: Header): boolean {
  return upper.some((heading, column) => {
    if (!heading?.term || /[:：]$/.test(heading.text)) return false;
    return heading.term.isContainer === true || !lower[column];
  });
}

export interface FoundHeader {
  /** Its first row. */
  readonly start: Row;
  readonly header: Header;
}

/** The header among a sheet's opening rows, if there is one. */
export function findHeader(
  rows: readonly Row[],
  vocabulary: Vocabulary,
  oneOfSeveral: boolean,
  cutAt?: number,
): FoundHeader | undefined {
  const headers = rows.map((row) => headerOf(row, vocabulary, cutAt));
  const scores = headers.map((header) => termsOf(header).length);
  const plain = headers.findIndex((header) => isPlainlyHeader(header));
  let first = plain >= 0 ? plain : scores.indexOf(Math.max(...scores));
  let header = headers[first];
  if (!header) return undefined;

  const [above, row, below] = [rows[first - 1], rows[first], rows[first + 1]];
  const [upper, lower] = [headers[first - 1], headers[first + 1]];
  const isUpper = row && upper && above?.number === row.number - 1 && beginsHeader(upper, header);
  if (vocabulary.isDistinct && isUpper && continuesHeader(upper, row, header)) {
    header = stack(upper, header, vocabulary);
    first -= 1;
  } else if (vocabulary.isDistinct && below && lower && continuesHeader(header, below, lower)) {
    header = stack(header, lower, vocabulary);
  }
  const start = rows[first];
  return start && vocabulary.isHeader(termsOf(header), oneOfSeveral) ? { start, header } : undefined;
}

/** The row that was most likely meant as the header: the first that is nearly as wide as any. */
export function likelyHeader(rows: readonly Row[]): Row | undefined {
  const width = (row: Row): number => row.cells.filter((cell) => cell && !cell.from).length;
  const widest = Math.max(...rows.map(width));
  return rows.find((row) => width(row) >= widest * 0.75);
}

export function noHeader(row: Row, vocabulary: Vocabulary, at: CatalogueFault['where']): CatalogueFault {
  const found = row.cells
    .flatMap((cell) => (cell && !cell.from ? [excerpt(cell.text.trim(), 30)] : []))
    .slice(0, 20);
  const keyed = vocabulary.expected.map((name) => [headingKey(name), name] as const);
  const near = found.flatMap((heading) => {
    const name = vocabulary.term(heading) ? undefined : nearest(headingKey(heading), keyed);
    return name === undefined ? [] : [{ heading, name }];
  });
  const pairs = near.map(({ heading, name }) => `${heading} → ${name}`);
  const expected = vocabulary.expected.slice(0, 6);
  const sentences: (Text | false)[] = [
    text(
      `找不到表头。最像表头的一行是：${found.join('、')}。`,
      `No header was found. The row most like one has: ${found.join(', ')}.`,
    ),
    near.length > 0 &&
      text(`最接近的列名：${pairs.join('，')}。`, `The nearest known headings: ${pairs.join(', ')}.`),
    expected.length > 0 &&
      text(
        `表头应在前 ${HEADER_WITHIN} 行之内，以元数据的名称、编号或字段名为列名，如 ${expected.join('、')}。请同时核对所选的元数据方案；Big5 编码的文件须声明编码。`,
        `The header must be within the first ${HEADER_WITHIN} rows and give elements by name, number or field name, such as ${expected.join(', ')}. Check also that the profile is the right one; a file in Big5 must be declared so.`,
      ),
  ];
  const said = sentences.filter((sentence) => sentence !== false);
  return new CatalogueFault(
    'catalogue.no-header',
    said.map(({ zh }) => zh).join(''),
    said.map(({ en }) => en).join(' '),
    {
      ...at,
      ...(near[0] && { suggestion: near[0].name }),
    },
  );
}
