import { writeWorkbook } from './workbook.js';
import { headingRow, type OutRow, widthFor } from './worksheet.js';

/** A workbook of one sheet, streamed. Every cell is text, so none is a formula. */
export function writeXlsx(
  headings: readonly string[],
  rows: AsyncIterable<readonly string[]>,
): AsyncIterable<Buffer> {
  async function* all(): AsyncGenerator<OutRow> {
    yield headingRow(headings);
    for await (const row of rows) yield { cells: row.map((value) => (value === '' ? undefined : { value })) };
  }
  const widths = headings.map((heading) => Math.max(20, widthFor(heading)));
  return writeWorkbook([{ name: '目录', widths, frozen: 1, rows: all() }]);
}
