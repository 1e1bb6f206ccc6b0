import { posix } from 'node:path';
import type { Content } from '../../../common/bytes.js';
import type { Limits } from '../../../common/limits.js';
import { excerpt, text } from '../../../common/text.js';
import { detached } from '../../../xml/events.js';
import { damaged, tooLarge, unsupported } from '../../fault.js';
import { BUILT_IN_FORMATS, type CellFormat, compileFormat } from '../number-format.js';
import type { Merge, Sheet } from '../sheet.js';
import { openParts, type Parts } from './parts.js';
import { type Attributes, isTrue, readPart, unescapeText } from './scan.js';
import { type Book, readMerges, readRows } from './worksheet.js';

/** The parts that are held in memory while the sheets stream past. */
const MOST_MEBIBYTES = { structure: 8, styles: 32, strings: 128 } as const;
const MOST_SHEETS = 1000;

interface Relationship {
  readonly id: string;
  readonly type: string;
  readonly part: string;
}

async function relationshipsOf(parts: Parts, source: string, limits: Limits): Promise<Relationship[]> {
  const folder = posix.dirname(source);
  const part = posix.join(folder, '_rels', `${posix.basename(source)}.rels`);
  const found: Relationship[] = [];
  if (!parts.has(part)) return found;
  await readPart(parts, part, limits, MOST_MEBIBYTES.structure, {
    open(name, { Id = '', Type = '', Target = '' }) {
      if (name !== 'Relationship') return;
      found.push({
        id: Id,
        type: posix.basename(Type),
        part: posix.resolve('/', folder, Target.replaceAll('\\', '/')).slice(1),
      });
    },
  });
  return found;
}

async function workbookPart(parts: Parts, limits: Limits): Promise<string> {
  const main = (await relationshipsOf(parts, '', limits)).find(({ type }) => type === 'officeDocument')?.part;
  if (main === undefined) {
    throw unsupported(
      parts.has('content.xml')
        ? text(' OpenDocument（ODS）', 'an OpenDocument file (ODS)')
        : text(' ZIP 压缩包', 'a zip archive'),
    );
  }
  if (main.endsWith('.bin'))
    throw unsupported(text(' Excel 二进制工作簿（XLSB）', 'a binary Excel workbook (XLSB)'));
  if (/^(word|ppt)\//.test(main))
    throw unsupported(text(' Word 或 PowerPoint 文档', 'a Word or PowerPoint document'));
  return main;
}

async function readStrings(parts: Parts, part: string, limits: Limits): Promise<string[]> {
  const strings: string[] = [];
  let current = '';
  await readPart(parts, part, limits, MOST_MEBIBYTES.strings, {
    open: (name) => {
      if (name === 'si') current = '';
    },
    value: (value) => {
      current += value;
    },
    close: (name) => {
      if (name === 'si') strings.push(detached(unescapeText(current)));
    },
  });
  return strings;
}

/** The number format of each cell style, by its index. */
async function readFormats(
  parts: Parts,
  part: string,
  limits: Limits,
  date1904: boolean,
): Promise<(CellFormat | undefined)[]> {
  const codes = new Map(BUILT_IN_FORMATS);
  const ids: number[] = [];
  await readPart(parts, part, limits, MOST_MEBIBYTES.styles, {
    open(name, { numFmtId, formatCode = '' }, parent) {
      if (name === 'numFmt' && parent === 'numFmts') codes.set(Number(numFmtId), formatCode);
      if (name === 'xf' && parent === 'cellXfs') ids.push(Number(numFmtId));
    },
  });
  const formats = new Map([...codes].map(([id, code]) => [id, compileFormat(code, date1904)]));
  return ids.map((id) => formats.get(id));
}

/** An Office Open XML workbook, from Excel, WPS or a library. Its sheets are streamed. */
export async function openXlsx(content: Content, limits: Limits): Promise<Sheet[]> {
  const parts = await openParts(content);
  const main = await workbookPart(parts, limits);
  const listed: Attributes[] = [];
  let date1904 = false;
  await readPart(parts, main, limits, MOST_MEBIBYTES.structure, {
    open(name, attributes, parent) {
      if (name === 'workbookPr' && parent === 'workbook') date1904 = isTrue(attributes.date1904);
      if (name === 'sheet') listed.push(attributes);
    },
  });
  if (listed.length > MOST_SHEETS) throw tooLarge(text('工作表的数量', 'The number of sheets'), MOST_SHEETS);

  const related = await relationshipsOf(parts, main, limits);
  const [strings, styles] = ['sharedStrings', 'styles'].map(
    (kind) => related.find(({ type, part }) => type === kind && parts.has(part))?.part,
  );
  const book: Book = {
    parts,
    limits,
    strings: strings === undefined ? [] : await readStrings(parts, strings, limits),
    formats: styles === undefined ? [] : await readFormats(parts, styles, limits, date1904),
  };

  const taken = new Set<string>();
  return listed.flatMap((attributes): Sheet[] => {
    const name = unescapeText(attributes.name ?? '');
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    const target = related.find((relationship) => relationship.id === id);
    if (!target || taken.has(target.part.toLowerCase())) throw damaged('XLSX', `sheet ${excerpt(name)}`);
    taken.add(target.part.toLowerCase());
    if (target.type !== 'worksheet') return [];
    let merges: Promise<Merge[]> | undefined;
    return [
      {
        name,
        hidden: (attributes.state ?? 'visible') !== 'visible',
        merges: () => (merges ??= readMerges(parts.open(target.part), name)),
        rows: () => readRows(book, target.part, name),
      },
    ];
  });
}
