import { element, type Xml } from '../../xml/write.js';

export const SPREADSHEET_NAMESPACE = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';

interface Look {
  readonly fill?: string;
  readonly bold?: boolean;
  readonly wrap?: boolean;
}

const LOOKS = {
  text: {},
  wrapped: { wrap: true },
  heading: { fill: 'D9E1F2', bold: true },
  required: { fill: 'F8CBAD', bold: true },
  error: { fill: 'FFC7CE', wrap: true },
  warning: { fill: 'FFEB9C', wrap: true },
} satisfies Record<string, Look>;

export type Style = keyof typeof LOOKS;

const STYLES = Object.keys(LOOKS);
/** The format Text, under which what a clerk types stays as typed: 0001 keeps its zeros, and =A1 is no formula. */
const TEXT_FORMAT = 49;

/** Style 0 is the workbook's default. */
export function styleIndex(style: Style): number {
  return STYLES.indexOf(style) + 1;
}

function list(name: string, items: Xml[]): Xml {
  return element(name, { count: items.length }, items);
}

export function styleSheet(): Xml {
  const looks: Look[] = Object.values(LOOKS);
  const font = (bold: boolean): Xml =>
    element(
      'font',
      {},
      bold && element('b', {}),
      element('sz', { val: 11 }),
      element('name', { val: '宋体' }),
    );
  const fill = (patternType: string, colour?: string): Xml =>
    element(
      'fill',
      {},
      element(
        'patternFill',
        { patternType },
        colour !== undefined && element('fgColor', { rgb: `FF${colour}` }),
      ),
    );
  const base = { numFmtId: 0, fontId: 0, fillId: 0, borderId: 0 };
  const applied = { xfId: 0, applyNumberFormat: 1, applyFont: 1, applyFill: 1, applyAlignment: 1 };
  const filled = looks.filter((look) => look.fill !== undefined);
  // Excel reserves the first two fills.
  const format = (look: Look): Xml =>
    element(
      'xf',
      {
        ...base,
        ...applied,
        numFmtId: TEXT_FORMAT,
        fontId: look.bold ? 1 : 0,
        fillId: look.fill ? filled.indexOf(look) + 2 : 0,
      },
      element('alignment', { vertical: 'top', wrapText: look.wrap ? 1 : 0 }),
    );
  return element(
    'styleSheet',
    { xmlns: SPREADSHEET_NAMESPACE },
    list('fonts', [font(false), font(true)]),
    list('fills', [fill('none'), fill('gray125'), ...filled.map((look) => fill('solid', look.fill))]),
    list('borders', [element('border', {})]),
    list('cellStyleXfs', [element('xf', base)]),
    list('cellXfs', [element('xf', { ...base, xfId: 0 }), ...looks.map(format)]),
    list('cellStyles', [element('cellStyle', { name: 'Normal', xfId: 0, builtinId: 0 })]),
  );
}
