import type { Content } from '../../common/bytes.js';
import { type Finding, Findings } from '../../common/findings.js';
import { type Lang, text } from '../../common/text.js';
import type { Profile } from '../../profiles/profile.js';
import { codeKey } from '../../profiles/record.js';
import { tooLarge } from '../fault.js';
import type { CatalogueOptions } from '../options.js';
import { NOTES_HEADING } from '../table/notes.js';
import { columnLetter, MOST_COLUMNS, tooManyColumns } from '../table/sheet.js';

import { readXmlRecords } from '../xml.js';
import { type Column, columnFor } from './columns.js';
import { type FlatCell, flatten } from './flatten.js';
import { type Mark, markCells, Marks } from './marks.js';
import { headingRow, MOST_ROWS, type OutCell, type OutRow, type OutSheet, widthFor } from './worksheet.js';

type SizedColumn = Column & { width: number };

const keyOf = (line: number | undefined, code: string | undefined): string =>
  `${line ?? ''} ${codeKey(code ?? '')}`;

/** A column for everything that any record holds, and for each element that a finding says is missing. */
async function columnsOf(
  records: AsyncIterable<FlatCell[][]>,
  profile: Profile,
  findings: readonly Finding[],
): Promise<Map<string, SizedColumn>> {
  const columns = new Map<string, SizedColumn>();
  function add(cell: Column & { readonly value: string }): void {
    const column = columns.get(cell.key) ?? { ...cell, width: widthFor(cell.heading) };
    column.width = Math.max(column.width, widthFor(cell.value));
    if (columns.set(cell.key, column).size >= MOST_COLUMNS) throw tooManyColumns({});
  }
  let count = 1;
  for await (const rows of records) {
    rows.flat().forEach(add);
    count += rows.length;
    if (count > MOST_ROWS) throw tooLarge(text('行数', 'The number of rows'), MOST_ROWS);
  }
  for (const finding of findings) {
    const element = profile.element(finding.element ?? '');
    if (element && element.type !== 'container' && !element.automatic)
      add({ ...columnFor(profile, element), value: '' });
  }
  return new Map([...columns].sort(([, a], [, b]) => a.order - b.order));
}

/** An XML catalogue as a table that reads back as the same records. */
export async function markedXml(
  content: Content,
  options: CatalogueOptions,
  findings: readonly Finding[],
  lang: Lang,
): Promise<{ sheets: OutSheet[]; marks: Marks }> {
  const { profile } = options;

  async function* records(): AsyncGenerator<{ rows: FlatCell[][]; line: number | undefined }> {
    for await (const record of readXmlRecords(content, options, new Findings()))
      yield { rows: flatten(profile, record), line: record.at.line };
  }
  async function* cellsOnly(): AsyncGenerator<FlatCell[][]> {
    for await (const { rows } of records()) yield rows;
  }
  const columns = await columnsOf(cellsOnly(), profile, findings);
  const headings = [...columns.values()].map(({ heading }) => heading);
  const indexes = new Map([...columns.keys()].map((key, index) => [key, index]));
  const marks = new Marks(findings, ({ line, record }) => keyOf(line, record));

  /** A record's findings, by the row that each belongs in. */
  function marksOf(rows: FlatCell[][], start: number | undefined): Mark[][] {
    const cells = rows.flat();
    const code = cells.find(({ element, value }) => value !== '' && element?.roles.includes('code'))?.value;
    const lines = new Set([start, ...cells.map(({ line }) => line)]);
    // Where records share a line, only the archival code says whose a finding is.
    const codes = code === undefined || lines.size > 1 ? [code, undefined] : [code];
    const byRow = rows.map((): Mark[] => []);
    for (const finding of [...lines].flatMap((line) =>
      codes.flatMap((each) => marks.take(keyOf(line, each))),
    )) {
      const about = cells.filter(
        ({ element, heading }) =>
          finding.element === undefined || finding.element === (element?.id ?? heading),
      );
      const onLine = about.filter(({ line }) => line === finding.line);
      const cell =
        finding.element === undefined
          ? onLine.length === 1
            ? onLine[0]
            : undefined
          : (onLine[0] ?? about[0]);
      const column = indexes.get(cell?.key ?? finding.element ?? '');
      const label = column === undefined ? undefined : `${columnLetter(column)} ${headings[column] ?? ''}`;
      byRow[cell ? rows.findIndex((row) => row.includes(cell)) : 0]?.push({ finding, column, label });
    }
    return byRow;
  }

  async function* rows(): AsyncGenerator<OutRow> {
    yield headingRow([...headings, NOTES_HEADING[lang]]);
    for await (const record of records()) {
      const byRow = marksOf(record.rows, record.line);
      for (const [index, row] of record.rows.entries()) {
        const cells: (OutCell | undefined)[] = [];
        for (const { key, value } of row) cells[indexes.get(key) ?? headings.length] = { value };
        yield { cells: markCells(cells, byRow[index] ?? [], headings.length, lang) };
      }
    }
  }

  const widths = [...[...columns.values()].map(({ width }) => width), 90];
  return { sheets: [{ name: text('目录', 'Catalogue')[lang], widths, frozen: 1, rows: rows() }], marks };
}
