import type { FindingCode, Findings, Place } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import type { RawField, RawRecord } from '../../profiles/record.js';
import { emptyCatalogue } from '../fault.js';
import { looksRestrictive } from '../markings.js';
import type { FileOptions } from '../options.js';
import { fieldReader } from './fields.js';
import {
  continuesHeader,
  type Header,
  headerOf,
  isPlainlyHeader,
  likelyHeader,
  noHeader,
  stack,
} from './header.js';
import { rowsAsSeen } from './merges.js';
import { isAside, isNotesSheet, withoutColumn } from './notes.js';
import { type Opening, openingOf } from './opening.js';
import { placeOf, type Row, type Sheet } from './sheet.js';
import type { Vocabulary } from './vocabulary.js';

interface Reading {
  readonly vocabulary: Vocabulary;
  readonly options: FileOptions;
  readonly findings: Findings;
}

const FOOTER =
  /^\s*(?:[合总共小]\s*计|(?:填表|制表|填报|审核|负责|经办|移交|接收)(?:人|单位|日期|时间)|(?:备?注|说明)\s*[:：]|(?:sub)?total\b)/i;

const HINT = /^(?:[(（[【].*[)）\]】]|必[填选]项?|[选可][填选]项?|条件选|[-—/]+)$/;

function warn({ findings }: Reading, code: FindingCode, zh: string, en: string, at: Place): void {
  findings.warning('catalogue-readable', code, text(zh, en), at);
}

function ownTexts(row: Row): string[] {
  return row.cells.flatMap((cell) => (cell && !cell.from ? [cell.text.trim()] : []));
}

/** Whether a row over the header is too narrow to be a record that has strayed there, or is a line of labels. */
function isTitle(row: Row, opening: Opening): boolean {
  const width = Math.max(...opening.rows.map((other) => ownTexts(other).length));
  const texts = ownTexts(row);
  return texts.length < Math.max(3, width * 0.75) || texts.some((value) => /[:：]$/.test(value));
}

/** A total, a signature line, or a caption merged across the table. */
function isRemark(row: Row, width: number): boolean {
  const first = row.cells.find(Boolean);
  if (!first || first.from || width < 3) return false;
  if (FOOTER.test(first.text)) return ownTexts(row).length <= Math.max(2, width / 2);
  return row.cells[width - 1]?.from === 'left' && ownTexts(row).length === 1;
}

/** A line under the header that says how to fill each column. */
function isHints(row: Row): boolean {
  return ownTexts(row).every((value) => HINT.test(value));
}

/** Says that a row was not read. A marking in it may be meant for the records, so it cannot be passed over. */
function reportUnread(reading: Reading, row: Row, at: Place, quietly: boolean): void {
  const texts = ownTexts(row);
  const found = excerpt(texts.join(' '));
  if (texts.some(looksRestrictive)) {
    const message = text(
      `此行（“${found}”）不是记录，却像是密级或控制标识。请把标识填入每条记录的相应列，并删去此行中的标识。`,
      `This row ("${found}") is not a record, but seems to carry a classification or an access marker. Put the marker in its column of each record, and remove it from this row.`,
    );
    reading.findings.error('catalogue-readable', 'catalogue.outside-record', message, at);
  } else if (!quietly) {
    warn(
      reading,
      'catalogue.row-skipped',
      `此行（“${found}”）被当作标题、合计或附注，未作为记录读取。记录应在表头之下，每行一条。`,
      `This row ("${found}") was taken for a title, a total or a remark, and not read as a record. Records belong under the header, one to a row.`,
      at,
    );
  }
}

function reportHiddenRows(reading: Reading, count: number, at: Place): void {
  warn(
    reading,
    'catalogue.hidden-rows',
    `从此行起有 ${count} 行被隐藏或被筛选掉，它们仍作为记录读取。不移交的记录请删除，而不是隐藏。`,
    `${count} hidden or filtered row(s), of which this is the first, were read as records all the same. Delete the rows that are not to be transferred.`,
    at,
  );
}

async function* sheetRecords(
  reading: Reading,
  sheet: Sheet,
  opening: Opening,
  firstRow: number,
): AsyncGenerator<RawRecord> {
  const { vocabulary, options, findings } = reading;
  let header: Header = [];
  let headerEnd = -1;
  let headings = new Set<string>();
  let fieldsOf: (row: Row) => RawField[] = () => [];
  let hidden: { count: number; at: Place } | undefined;

  /** Printed pages repeat the header, and a second table may follow the first. */
  function nextHeader(row: Row): Header | undefined {
    const follows = vocabulary.isDistinct && row.number === headerEnd + 1;
    const repeats = (): boolean =>
      row.cells.some((cell) => cell && cell.text.length < 20 && headings.has(cell.text.trim()));
    if (row.number !== firstRow && !follows && !repeats()) return undefined;
    const own = headerOf(row, vocabulary, sheet.headingBytes);
    if (follows && continuesHeader(header, row, own)) return stack(header, own, vocabulary);
    const isSame = own.length > 1 && own.every((heading, column) => heading?.text === header[column]?.text);
    return row.number === firstRow || isSame || (vocabulary.isDistinct && isPlainlyHeader(own))
      ? own
      : undefined;
  }

  for await (const seen of await rowsAsSeen(sheet)) {
    const row = withoutColumn(seen, opening.notes);
    if (row !== seen && !row.cells.some((cell) => cell && !cell.from)) continue;
    const at = placeOf(options.path, sheet, row);
    const next = row.number < firstRow ? undefined : nextHeader(row);
    if (row.number < firstRow) {
      reportUnread(reading, row, at, isTitle(row, opening));
    } else if (next) {
      [header, headerEnd] = [next, row.number];
      headings = new Set([...headings, ...next.flatMap((heading) => (heading?.term ? [heading.text] : []))]);
      fieldsOf = fieldReader(header, sheet, options, findings);
    } else if (isRemark(row, header.length) || (row.number === headerEnd + 1 && isHints(row))) {
      reportUnread(reading, row, at, false);
    } else {
      if (row.hidden) (hidden ??= { count: 0, at }).count += 1;
      yield { fields: fieldsOf(row), at };
    }
  }
  if (hidden) reportHiddenRows(reading, hidden.count, hidden.at);
}

function reportSkippedSheet(reading: Reading, sheet: Sheet, hasHeader: boolean): void {
  const name = excerpt(sheet.name ?? '');
  const at = { path: reading.options.path, sheet: sheet.name };
  if (sheet.hidden && (hasHeader || !isAside(sheet.name))) {
    warn(
      reading,
      'catalogue.hidden-sheet',
      `工作表“${name}”是隐藏的，未被读取。若其中的记录也要移交，请取消隐藏；否则请删除该工作表。`,
      `The sheet "${name}" is hidden and was not read. Unhide it if it holds records to transfer; otherwise delete it.`,
      at,
    );
  } else if (!isAside(sheet.name)) {
    warn(
      reading,
      'catalogue.sheet-skipped',
      `工作表“${name}”中没有可识别的表头，未被读取。若其中有记录，请为它加上表头。`,
      `The sheet "${name}" has no recognisable header and was not read. If it holds records, give it a header.`,
      at,
    );
  }
}

/** One record for each row under a header, in every sheet that has one. */
export async function* tableRecords(
  sheets: readonly Sheet[],
  vocabulary: Vocabulary,
  options: FileOptions,
  findings: Findings,
): AsyncGenerator<RawRecord> {
  const reading = { vocabulary, options, findings };
  const candidates = sheets.filter((sheet) => !sheet.hidden && !isAside(sheet.name));
  let unheaded: { sheet: Sheet; row: Row } | undefined;
  let headed = false;
  let count = 0;
  for (const sheet of sheets) {
    if (isNotesSheet(sheet.name)) continue;
    const opening = await openingOf(sheet, vocabulary, sheets.length > 1 && sheet !== candidates[0]);
    const row = opening.found?.start ?? likelyHeader(opening.rows);
    if (!row) continue;
    if (sheet.hidden || !opening.found) {
      if (sheets.length > 1 || sheet.hidden) reportSkippedSheet(reading, sheet, opening.found !== undefined);
      if (!sheet.hidden && (!unheaded || isAside(unheaded.sheet.name))) unheaded = { sheet, row };
      continue;
    }
    headed = true;
    for await (const record of sheetRecords(reading, sheet, opening, row.number)) {
      count += 1;
      yield record;
    }
  }
  if (!headed && unheaded)
    throw noHeader(unheaded.row, vocabulary, placeOf(options.path, unheaded.sheet, unheaded.row));
  if (count === 0) throw emptyCatalogue();
}
