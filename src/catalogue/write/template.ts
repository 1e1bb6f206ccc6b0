import { type Lang, text } from '../../common/text.js';
import type { Element, Obligation, Profile } from '../../profiles/profile.js';
import { INSTRUCTIONS_SHEET, LISTS_SHEET } from '../table/notes.js';
import { columnLetter } from '../table/sheet.js';

import { OBLIGATIONS, TYPES } from '../words.js';
import { columnFor, type ElementColumn } from './columns.js';
import { writeWorkbook } from './workbook.js';
import { headingRow, type OutRow, type OutSheet, widthFor } from './worksheet.js';

const ADVICE = [
  text(
    '在第一个工作表中每行填写一条记录。橙色列名为必选项；用不到的列可以留空或删除。',
    'Enter one record to a row in the first sheet. Orange headings are mandatory; other columns may be left empty or deleted.',
  ),
  text(
    '单元格均为文本格式，0001 之类的编号不会丢失前导零。从别处粘贴时请选择“只粘贴值”。',
    'Every cell is formatted as Text, so a number such as 0001 keeps its zeros. When pasting, paste values only.',
  ),
  text(
    '日期写作 20240301 或 2024-03-01；不详的数位写 □，如 1945□□□□。',
    'Write a date as 20240301 or 2024-03-01, with □ for each unknown digit, as in 1945□□□□.',
  ),
  text(
    '一条记录有多个文件或多项过程时，复制该行，只改动所属重复组的各列。',
    'For a record with several files or process entries, copy its row and change only the columns of that repeating group.',
  ),
  text(
    '可重复的元素有多个值时，再加一列，使用相同的列名。',
    'For several values of a repeatable element, add another column with the same heading.',
  ),
  text(
    '文件大小、格式等技术信息由网关从文件中读取，无需填写。',
    'The gateway reads technical values, such as size and format, from the files.',
  ),
];

const COLUMNS = [
  text('列名', 'Heading'),
  text('元素编号', 'Number'),
  text('英文名称', 'English name'),
  text('约束性', 'Obligation'),
  text('数据类型', 'Type'),
  text('最大长度', 'Longest'),
  text('可否重复', 'Repeats'),
  text('可选的值', 'Values'),
];

/** The standards call some elements mandatory that are only demanded once their group is used. */
function obligationOf(profile: Profile, { obligation, group }: Element): Obligation {
  const isOptionalGroup = group !== undefined && group !== profile.plan.component?.group?.name;
  return obligation === 'mandatory' && isOptionalGroup ? 'conditional' : obligation;
}

function description(profile: Profile, { element, heading, group }: ElementColumn, lang: Lang): string[] {
  const { length, values } = element;
  const unit = profile.lengthUnit === 'bytes' ? text('字节', 'bytes') : text('字符', 'characters');
  const repeats = element.repeatable
    ? text('可重复', 'yes')
    : group
      ? text(`随“${group}”重复`, `with the group ${group}`)
      : undefined;
  const others = element.open ? text('，或其他值', ', or any other')[lang] : '';
  return [
    heading,
    element.id,
    element.nameEn,
    OBLIGATIONS[obligationOf(profile, element)][lang],
    TYPES[element.type][lang],
    length === undefined ? '' : `${length} ${unit[lang]}`,
    repeats?.[lang] ?? '',
    values ? values.join('、') + others : '',
  ];
}

function instructions(profile: Profile, columns: readonly ElementColumn[], lang: Lang): OutSheet {
  const rows: OutRow[] = [
    { cells: [{ value: `${profile.name[lang]} (${profile.id})`, style: 'heading' }] },
    ...ADVICE.map((line) => ({ cells: [{ value: line[lang] }] })),
    { cells: [] },
    headingRow(COLUMNS.map((heading) => heading[lang])),
    ...columns.map((column) => ({
      cells: description(profile, column, lang).map((value) => ({ value, style: 'wrapped' as const })),
    })),
  ];
  const merges = [{ top: 1, bottom: 1, left: 0, right: COLUMNS.length - 1 }];
  return { name: INSTRUCTIONS_SHEET[lang], widths: [24, 10, 32, 13, 14, 14, 22, 60], merges, rows };
}

/** An empty catalogue for a clerk to fill in: an XLSX with a column for each element that an agency gives. */
export function writeTemplate(profile: Profile, lang: Lang): AsyncIterable<Buffer> {
  const columns = [...profile.plan.specs.values()]
    .filter(({ type, automatic }) => type !== 'container' && !automatic)
    .flatMap((spec) =>
      [spec.group, ...(spec.definition.alsoIn ?? [])].map((group) => columnFor(profile, spec, group)),
    )
    .sort((a, b) => a.order - b.order);
  // A list written into a drop-down may hold 255 characters and no comma, so the lists have a hidden sheet.
  const lists = columns.flatMap(({ element: { values, open = false } }, column) =>
    values?.length ? [{ column, values, open }] : [],
  );
  const longest = Math.max(0, ...lists.map(({ values }) => values.length));
  const entry: OutSheet = {
    name: text('目录', 'Catalogue')[lang],
    widths: columns.map(({ element, heading }) =>
      element.roles.includes('code') || element.roles.includes('title') ? 32 : widthFor(heading),
    ),
    frozen: 1,
    dropDowns: lists.map(({ column, values, open }, index) => {
      const letter = columnLetter(index);
      return { column, open, source: `'${LISTS_SHEET[lang]}'!$${letter}$1:$${letter}$${values.length}` };
    }),
    rows: [
      {
        cells: columns.map(({ element, heading }) => ({
          value: heading,
          style: obligationOf(profile, element) === 'mandatory' ? 'required' : 'heading',
        })),
      },
    ],
  };
  const choices = Array.from({ length: longest }, (_, row) => ({
    cells: lists.map(({ values }) => ({ value: values[row] ?? '' })),
  }));
  return writeWorkbook([
    entry,
    instructions(profile, columns, lang),
    { name: LISTS_SHEET[lang], hidden: true, widths: [], rows: choices },
  ]);
}
