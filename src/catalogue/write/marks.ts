import type { Finding } from '../../common/findings.js';
import { placeOf } from '../../common/present.js';
import { type Lang, text } from '../../common/text.js';
import { NOTES_SHEET } from '../table/notes.js';
import { headingRow, type OutCell, type OutRow, type OutSheet } from './worksheet.js';

const SEVERITIES = { error: text('错误', 'Error'), warning: text('提醒', 'Warning') } as const;

/** A finding, and the column that it is about, if any. */
export interface Mark {
  readonly finding: Finding;
  readonly column: number | undefined;
  /** How the explanation names that column. */
  readonly label: string | undefined;
}

/** Findings by where they belong. Each is handed out once, so what is left over can be listed apart. */
export class Marks {
  readonly #byKey = new Map<string, Finding[]>();

  constructor(findings: readonly Finding[], keyOf: (finding: Finding) => string) {
    for (const finding of findings) {
      const key = keyOf(finding);
      const same = this.#byKey.get(key);
      if (same) same.push(finding);
      else this.#byKey.set(key, [finding]);
    }
  }

  take(key: string): Finding[] {
    const found = this.#byKey.get(key) ?? [];
    this.#byKey.delete(key);
    return found;
  }

  rest(): Finding[] {
    return [...this.#byKey.values()].flat();
  }
}

function worst(marks: readonly Mark[]): Finding['severity'] {
  return marks.some(({ finding }) => finding.severity === 'error') ? 'error' : 'warning';
}

/** A row with its faulty cells coloured, and their explanations in the column `notes`. */
export function markCells(
  cells: readonly (OutCell | undefined)[],
  marks: readonly Mark[],
  notes: number,
  lang: Lang,
): (OutCell | undefined)[] {
  const marked = [...cells];
  if (marks.length === 0) return marked;
  for (const { column, finding } of marks) {
    if (column === undefined || column >= notes || marked[column]?.style === 'error') continue;
    marked[column] = { value: marked[column]?.value ?? '', style: finding.severity };
  }
  const lines = marks.map(
    ({ finding, label }) =>
      `[${SEVERITIES[finding.severity][lang]}] ${label ? `${label}: ` : ''}${finding.messages[lang]}`,
  );
  marked[notes] = { value: lines.join('\n'), style: worst(marks) };
  return marked;
}

const HEADINGS = [
  text('级别', 'Severity'),
  text('位置', 'Place'),
  text('代码', 'Code'),
  text('说明', 'Explanation'),
];
const NOTHING_ELSE = text(
  '没有其他问题。有问题的单元格已标色（红色为错误，黄色为提醒），说明在各行的最后一列。改正后可直接提交本文件。',
  'Nothing else was found. Faulty cells are coloured (red for errors, yellow for warnings) and explained in the last column. Correct them and submit this file as it is.',
);

/** The sheet of findings that belong to no row. They are asked for when it is written, which is last. */
export function notesSheet(findings: () => readonly Finding[], lang: Lang): OutSheet {
  function* rows(): Generator<OutRow> {
    yield headingRow(HEADINGS.map((heading) => heading[lang]));
    const listed = findings();
    for (const finding of listed) {
      const details = [placeOf(finding, lang), finding.code, finding.messages[lang]];
      const severity = { value: SEVERITIES[finding.severity][lang], style: finding.severity };
      yield { cells: [severity, ...details.map((value) => ({ value, style: 'wrapped' as const }))] };
    }
    if (listed.length === 0)
      yield { cells: [undefined, undefined, undefined, { value: NOTHING_ELSE[lang], style: 'wrapped' }] };
  }
  return { name: NOTES_SHEET[lang], widths: [10, 36, 28, 100], frozen: 1, rows: rows() };
}
