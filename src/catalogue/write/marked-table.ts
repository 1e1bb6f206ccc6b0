import type { Finding } from '../../common/findings.js';
import { type Lang, text } from '../../common/text.js';
import type { Profile } from '../../profiles/profile.js';
import { tooLarge } from '../fault.js';
import { valueOf } from '../table/fields.js';
import type { Header, Heading } from '../table/header.js';
import { isNotesSheet, NOTES_HEADING, withoutColumn } from '../table/notes.js';
import { openingOf } from '../table/opening.js';
import { type Cell, columnIndex, columnLetter, MOST_COLUMNS, type Sheet } from '../table/sheet.js';
import { profileVocabulary, type Vocabulary } from '../table/vocabulary.js';
import { type Mark, markCells, Marks } from './marks.js';
import { MOST_ROWS, type OutCell, type OutRow, type OutSheet, widthFor } from './worksheet.js';

const keyOf = (sheet: string | undefined, row: number | undefined): string => `${row ?? ''}!${sheet ?? ''}`;

/** A cell that reads back as it was read. One whose value was not in the file stays an error until it is retyped. */
function copyOf(cell: Cell, heading: Heading | undefined): OutCell {
  if (cell.fault === 'uncalculated' || cell.fault === 'memo') return { value: '#N/A' };
  const number = Number(cell.text);
  const isNumber = cell.kind === 'number' && Math.abs(number) < 1e11 && String(number) === cell.text;
  return { value: isNumber ? number : valueOf(cell, heading) };
}

function markOf(finding: Finding, header: Header): Mark {
  const column =
    finding.column === undefined
      ? header.findIndex((heading) => heading?.term !== undefined && heading.term.id === finding.element)
      : columnIndex(finding.column);
  if (column < 0) return { finding, column: undefined, label: undefined };
  return { finding, column, label: `${columnLetter(column)} ${header[column]?.text ?? ''}`.trim() };
}

async function markedSheet(
  sheet: Sheet,
  vocabulary: Vocabulary,
  marks: Marks,
  lang: Lang,
): Promise<OutSheet> {
  const { found, notes: oldNotes, rows: first } = await openingOf(sheet, vocabulary, false);
  const header = found?.header ?? [];
  const headerRow = (found?.start ?? first[0])?.number ?? 1;
  const merges = (await sheet.merges?.()) ?? [];

  // A first pass finds the free column for the explanations, and any fault that would leave the copy incomplete.
  const widths = Array.from(header, () => 10);
  for await (const row of sheet.rows()) {
    if (row.number > MOST_ROWS) throw tooLarge(text('行数', 'The number of rows'), MOST_ROWS);
    withoutColumn(row, oldNotes).cells.forEach((cell, column) => {
      if (cell)
        widths[column] = Math.max(widths[column] ?? 0, row.number < headerRow ? 10 : widthFor(cell.text));
    });
  }
  const notes = merges.reduce(
    (free, { right }) => (right < MOST_COLUMNS - 1 ? Math.max(free, right + 1) : free),
    widths.length,
  );

  async function* rows(): AsyncGenerator<OutRow> {
    for await (const row of sheet.rows()) {
      const { number, cells } = withoutColumn(row, oldNotes);
      const copied = cells.map((cell, column) => cell && copyOf(cell, header[column]));
      if (number === headerRow) {
        const headings = found
          ? copied.map((cell) => cell && { ...cell, style: 'heading' as const })
          : copied;
        headings[notes] = { value: NOTES_HEADING[lang], style: 'heading' };
        yield { number, cells: headings };
      } else {
        const own = marks.take(keyOf(sheet.name, number)).map((finding) => markOf(finding, header));
        yield { number, cells: markCells(copied, own, notes, lang) };
      }
    }
  }

  return {
    name: sheet.name ?? text('目录', 'Catalogue')[lang],
    hidden: sheet.hidden,
    widths: [...Array.from({ length: notes }, (_, column) => widths[column] ?? 10), 90],
    frozen: found && headerRow <= 5 ? headerRow : 0,
    merges: merges.filter(({ right }) => right < notes),
    rows: rows(),
  };
}

/** A table's sheets with every cell where it was, so that the report's rows and columns hold for the copy too. */
export async function markedTable(
  sheets: readonly Sheet[],
  profile: Profile,
  findings: readonly Finding[],
  lang: Lang,
): Promise<{ sheets: OutSheet[]; marks: Marks }> {
  const marks = new Marks(findings, ({ sheet, row }) => keyOf(sheet, row));
  const vocabulary = profileVocabulary(profile);
  const marked: OutSheet[] = [];
  for (const sheet of sheets) {
    if (!isNotesSheet(sheet.name)) marked.push(await markedSheet(sheet, vocabulary, marks, lang));
  }
  return { sheets: marked, marks };
}
