import { text } from '../../common/text.js';
import type { Row } from './sheet.js';

// What the gateway's own workbooks add to a catalogue, and the reader therefore passes over without a finding.

export const NOTES_HEADING = text(
  '网关检查说明（再次提交时不读取）',
  'Gateway notes (not read when submitted again)',
);
export const NOTES_SHEET = text('网关检查说明', 'Gateway notes');
export const INSTRUCTIONS_SHEET = text('填写说明', 'Instructions');
export const LISTS_SHEET = text('网关值域', 'Gateway lists');

/** The column of explanations in a marked catalogue, or -1. */
export function notesColumn(opening: readonly Row[]): number {
  for (const { cells } of opening) {
    const column = cells.findIndex(
      (cell) => cell?.text === NOTES_HEADING.zh || cell?.text === NOTES_HEADING.en,
    );
    if (column >= 0) return column;
  }
  return -1;
}

export function withoutColumn(row: Row, column: number): Row {
  if (column < 0 || !row.cells[column]) return row;
  const cells = row.cells.with(column, undefined);
  return { ...row, cells: cells.slice(0, cells.findLastIndex(Boolean) + 1) };
}

export function isNotesSheet(name: string | undefined): boolean {
  return name === NOTES_SHEET.zh || name === NOTES_SHEET.en;
}

/** Whether a sheet's name says that it holds no records. */
export function isAside(name: string | undefined): boolean {
  return /说明|须知|封面|值域|字典|选项|instruction|read ?me|notes|lists/i.test(name ?? '');
}
