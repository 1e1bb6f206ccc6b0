import type { Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import type { RawField } from '../../profiles/record.js';
import { looksRestrictive } from '../markings.js';
import type { FileOptions } from '../options.js';
import { cellProblem } from './cell-checks.js';
import type { Header, Heading } from './header.js';
import { type Cell, columnLetter, placeOf, type Row, type Sheet } from './sheet.js';

/** A spreadsheet keeps a day as its midnight, and libraries write it with a format that shows the time. */
export function valueOf(cell: Cell, heading: Heading | undefined): string {
  const isDay =
    cell.kind === 'date' && heading?.term?.element?.type !== 'datetime' && cell.text.endsWith('T00:00:00');
  return isDay ? cell.text.slice(0, 10) : cell.text;
}

/** Makes the function that turns a row under `header` into fields. A blank cell is a field too: it has a place. */
export function fieldReader(
  header: Header,
  sheet: Sheet,
  options: FileOptions,
  findings: Findings,
): (row: Row) => RawField[] {
  const letters = header.map((_, column) => columnLetter(column));
  const warned = new Set<number>();

  function unheaded(cell: Cell, row: Row, column: number): Heading {
    const letter = columnLetter(column);
    const at = placeOf(options.path, sheet, row, letter);
    const found = excerpt(cell.text);
    if (row.line !== undefined && column >= header.length) {
      const message = text(
        `此行的单元格比表头多：${letter} 列的“${found}”没有列名，前面的值可能已经错位。含分隔符的值应加引号；若确是新的一列，请补上列名。`,
        `This row has more cells than the header: "${found}" in column ${letter} has no heading, and the values before it may have shifted. Quote a value that holds the delimiter, or give the column a heading.`,
      );
      findings.error('catalogue-readable', 'catalogue.extra-cells', message, at);
    } else if (looksRestrictive(cell.text) || !warned.has(column)) {
      warned.add(column);
      const message = text(
        `${letter} 列有内容（“${found}”）却没有列名，无法知道它是哪一项元数据。请补上列名，或删去该列。`,
        `Column ${letter} holds values ("${found}") but has no heading, so their element is unknown. Give it a heading, or delete it.`,
      );
      findings[looksRestrictive(cell.text) ? 'error' : 'warning'](
        'catalogue-readable',
        'catalogue.unheaded-column',
        message,
        at,
      );
    }
    return { text: `无列名的${letter}列`, continued: false };
  }

  return (row) => {
    const fields: RawField[] = [];
    for (let column = 0; column < Math.max(header.length, row.cells.length); column++) {
      const cell = row.cells[column];
      let heading = header[column];
      const isOnlyWider = (!heading || heading.continued) && (!cell || cell.from === 'left');
      if (isOnlyWider) continue;
      if (cell) heading ??= unheaded(cell, row, column);
      if (!heading) continue;

      const name = heading.term?.name ?? heading.text;
      const at = placeOf(options.path, sheet, row, letters[column] ?? columnLetter(column));
      const problem = cell && cellProblem(cell, heading.text, options.limits);
      if (problem) {
        const rejects =
          problem.rejects === 'always' || (problem.rejects === 'known' && heading.term !== undefined);
        const element = heading.term?.element?.id;
        findings[rejects ? 'error' : 'warning'](
          'catalogue-readable',
          problem.code,
          problem.message,
          element ? { ...at, element } : at,
        );
      }
      const value = cell ? valueOf(cell, heading).slice(0, options.limits.valueBytes) : '';
      fields.push(cell?.kind ? { name, value, at, cell: cell.kind } : { name, value, at });
    }
    return fields;
  };
}
