import { GatewayError } from '../../common/errors.js';
import { element, escapeText, startTag, type Xml, XML_DECLARATION } from '../../xml/write.js';
import { columnLetter, type Merge } from '../table/sheet.js';
import { SPREADSHEET_NAMESPACE, type Style, styleIndex } from './styles.js';

export interface OutCell {
  readonly value: string | number;
  readonly style?: Style;
}

export interface OutRow {
  /** By default, the one after the row before. */
  readonly number?: number;
  readonly cells: readonly (OutCell | undefined)[];
}

export interface DropDown {
  readonly column: number;
  /** The cells that hold the choices. */
  readonly source: string;
  /** Whether other values may be typed. */
  readonly open: boolean;
}

export interface OutSheet {
  readonly name: string;
  readonly hidden?: boolean;
  /** In characters, one for each column. */
  readonly widths: readonly number[];
  /** How many rows stay in view at the top. */
  readonly frozen?: number;
  readonly merges?: readonly Merge[];
  readonly dropDowns?: readonly DropDown[];
  readonly rows: AsyncIterable<OutRow> | Iterable<OutRow>;
}

/** Excel's own limits. */
export const MOST_ROWS = 1_048_576;
const LONGEST_CELL = 32_767;

/** The width that shows a text, a Chinese character being as wide as two letters. */
export function widthFor(value: string): number {
  return Math.min(50, Math.max(10, Math.ceil((Buffer.byteLength(value) + value.length) / 2) + 3));
}

export function headingRow(headings: readonly string[]): OutRow {
  return { cells: headings.map((value) => ({ value, style: 'heading' })) };
}

/** ECMA-376 part 1, 22.9.2.19: what XML cannot hold is written `_x0001_`, and so is an underscore that looks like that. */
function cellText(value: string): string {
  const short = value.length > LONGEST_CELL ? `${value.slice(0, LONGEST_CELL - 1)}…` : value;
  return escapeText(
    short.replace(
      /_(?=x[\da-fA-F]{4}_)|[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu,
      (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
    ),
  );
}

/** Text goes in an inline string, which is never taken for a formula. */
function cellXml({ value, style = 'text' }: OutCell, reference: string): string {
  const start = `<c r="${reference}" s="${styleIndex(style)}"`;
  if (value === '') return `${start}/>`;
  if (typeof value === 'number') return `${start}><v>${value}</v></c>`;
  return `${start} t="inlineStr"><is><t xml:space="preserve">${cellText(value)}</t></is></c>`;
}

function opening({ frozen = 0, widths }: OutSheet): string {
  const pane = element('pane', {
    ySplit: frozen,
    topLeftCell: `A${frozen + 1}`,
    activePane: 'bottomLeft',
    state: 'frozen',
  });
  const views = element('sheetViews', {}, element('sheetView', { workbookViewId: 0 }, frozen > 0 && pane));
  const columns = widths.map((width, index) =>
    element('col', { min: index + 1, max: index + 1, width, customWidth: 1, style: styleIndex('text') }),
  );
  const start = startTag('worksheet', { xmlns: SPREADSHEET_NAMESPACE });
  return `${XML_DECLARATION}${start}${views.source}${columns.length > 0 ? element('cols', {}, columns).source : ''}<sheetData>`;
}

function closing({ merges = [], dropDowns = [], frozen = 0 }: OutSheet): string {
  const list = (name: string, items: Xml[]): string =>
    items.length > 0 ? element(name, { count: items.length }, items).source : '';
  const merged = merges.map(({ top, bottom, left, right }) =>
    element('mergeCell', { ref: `${columnLetter(left)}${top}:${columnLetter(right)}${bottom}` }),
  );
  const validations = dropDowns.map(({ column, source, open }) => {
    const letter = columnLetter(column);
    const sqref = `${letter}${frozen + 1}:${letter}${MOST_ROWS}`;
    return element(
      'dataValidation',
      { type: 'list', allowBlank: 1, showErrorMessage: open ? 0 : 1, sqref },
      element('formula1', {}, source),
    );
  });
  return `</sheetData>${list('mergeCells', merged)}${list('dataValidations', validations)}</worksheet>`;
}

export async function* worksheetXml(sheet: OutSheet): AsyncGenerator<Buffer> {
  let pending = opening(sheet);
  let number = 0;
  for await (const row of sheet.rows) {
    number = row.number ?? number + 1;
    if (number > MOST_ROWS) {
      throw new GatewayError(
        'too-large',
        `一个工作表最多 ${MOST_ROWS} 行，请改用 CSV。`,
        `A sheet holds at most ${MOST_ROWS} rows; use CSV.`,
      );
    }
    const cells = row.cells.map((cell, column) =>
      cell ? cellXml(cell, `${columnLetter(column)}${number}`) : '',
    );
    pending += `<row r="${number}">${cells.join('')}</row>`;
    if (pending.length < 64 * 1024) continue;
    yield Buffer.from(pending);
    pending = '';
  }
  yield Buffer.from(pending + closing(sheet));
}
