import type { Place } from '../../common/findings.js';
import { text } from '../../common/text.js';
import { type CatalogueFault, tooLarge } from '../fault.js';

/** Why a cell's text is not what the clerk entered. */
export type CellFault = 'uncalculated' | 'cut-character' | 'undecodable' | 'memo';

/** A cell that is not blank. */
export interface Cell {
  /** As the clerk sees it, but with dates in ISO 8601. */
  readonly text: string;
  readonly kind?: 'number' | 'date';
  readonly fault?: CellFault;
  /** Set where the text is that of a merged cell which begins to the left, or above. */
  readonly from?: 'left' | 'above';
}

/** A row with at least one cell of its own. */
export interface Row {
  /** From 1, as a spreadsheet program shows it. */
  readonly number: number;
  /** Where the row begins in a text file. */
  readonly line?: number;
  readonly hidden?: boolean;
  readonly cells: readonly (Cell | undefined)[];
}

/** Merged cells. Rows count from 1 and columns from 0; both ends are included. */
export interface Merge {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
}

/** A table of any format. It can be read more than once. */
export interface Sheet {
  /** Only a workbook's sheets have names. */
  readonly name?: string;
  readonly hidden?: boolean;
  /** The number of bytes at which the format cuts a heading off. */
  readonly headingBytes?: number;
  merges?(): Promise<readonly Merge[]>;
  rows(): AsyncIterable<Row> | Iterable<Row>;
}

export const MOST_COLUMNS = 1024;

export function tooManyColumns(at: Place): CatalogueFault {
  return tooLarge(text('表格的列数', 'The number of columns'), MOST_COLUMNS, at);
}

/** 0 is A, and 26 is AA. */
export function columnLetter(index: number): string {
  return (
    (index >= 26 ? columnLetter(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26))
  );
}

/** The column of a reference such as `AB12`. */
export function columnIndex(reference: string): number {
  let number = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++)
    number = number * 26 + (reference.charCodeAt(at) & 31);
  return number - 1;
}

export function isBlank(value: string): boolean {
  return !/[^\s\u200b]/.test(value);
}

export function placeOf(path: string, sheet: Sheet, row: Row, column?: string): Place {
  const number = row.number;
  if (sheet.name !== undefined) {
    return column === undefined
      ? { path, sheet: sheet.name, row: number }
      : { path, sheet: sheet.name, row: number, column };
  }
  if (row.line !== undefined) {
    return column === undefined
      ? { path, line: row.line, row: number }
      : { path, line: row.line, row: number, column };
  }
  return column === undefined ? { path, row: number } : { path, row: number, column };
}
