import { SSF } from '@e965/xlsx';
import type { Cell } from './sheet.js';

const formatter = SSF as { format(format: string, value: number | string): string };

const YEAR_MONTH = 'yyyy"年"m"月"';
const MONTH_DAY = 'm"月"d"日"';

/** The formats that a workbook names by number alone (ECMA-376 part 1, 18.8.30), with those of Chinese editions. */
export const BUILT_IN_FORMATS: ReadonlyMap<number, string> = new Map(
  (
    [
      ['General', 0, 5, 6, 7, 8, 23, 24, 25, 26, 41, 42, 43, 44],
      ['0', 1],
      ['0.00', 2],
      ['#,##0', 3, 37, 38],
      ['#,##0.00', 4, 39, 40],
      ['0%', 9],
      ['0.00%', 10],
      ['0.00E+00', 11, 48],
      ['# ?/?', 12],
      ['# ??/??', 13],
      ['yyyy/m/d', 14, 15, 30, 31],
      [MONTH_DAY, 16, 28, 29, 51, 53, 54, 58],
      [YEAR_MONTH, 17, 27, 36, 50, 52, 57],
      ['h:mm:ss', 18, 19, 20, 21, 32, 33, 34, 35, 45, 47, 55, 56],
      ['yyyy/m/d h:mm', 22],
      ['[h]:mm:ss', 46],
      ['@', 49],
    ] as const
  ).flatMap(([format, ...ids]) => ids.map((id) => [id, format] as const)),
);

/** Gives the cell that a number or a text makes under one number format. */
export type CellFormat = (value: number | string) => Cell;

/** Excel keeps 15 digits. A longer number is written as Excel shows it, which the cell checks recognise. */
function plainNumber(value: number): string {
  const rounded = Number(value.toPrecision(15));
  if (Math.abs(rounded) >= 1e15) return rounded.toExponential(14).toUpperCase();
  return String(rounded).includes('e') ? rounded.toFixed(20).replace(/0+$/, '') : String(rounded);
}

function clock(seconds: number): string {
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return parts.map((part) => String(part).padStart(2, '0')).join(':');
}

function isoDay(serial: number, date1904: boolean): string {
  // Excel counts a 29 February 1900 that never was.
  if (!date1904 && serial === 60) return '1900-02-29';
  const epoch = date1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, serial < 60 ? 31 : 30);
  return new Date(epoch + serial * 86_400_000).toISOString().slice(0, 10);
}

/** A serial number in ISO 8601, to the precision that the format's letters show. */
function dateText(value: number, letters: string, date1904: boolean): string | undefined {
  if (value < 0 || value >= 2_957_000) return undefined;
  const seconds = Math.round(value * 86_400);
  const hasTime = /[hs]/.test(letters);
  if (hasTime && !/[yd]/.test(letters)) return clock(letters.includes('[') ? seconds : seconds % 86_400);
  const day = isoDay(Math.floor(seconds / 86_400), date1904);
  if (hasTime) return `${day}T${clock(seconds % 86_400)}`;
  if (letters.includes('d') || !letters.includes('y')) return day;
  return day.slice(0, letters.includes('m') ? 7 : 4);
}

function formatted(format: string, value: number | string): string {
  try {
    return formatter.format(format, value).trim();
  } catch {
    return ''; // A format that the library does not know: the plain value is the best there is.
  }
}

export function compileFormat(code: string, date1904: boolean): CellFormat {
  // Excel allows 255 characters.
  const format = code.length > 255 ? 'General' : code;
  const letters = format
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|g\/通用格式|am\/pm/gi, '')
    .toLowerCase();
  const isDate = /[ymdhs]/.test(letters.split(';')[0] ?? '');
  // These shorten a number or group its digits, and add nothing to it.
  const isPlain = /^(general|g\/通用格式|@|)$/i.test(format) || /e[+-]/.test(letters);
  const ungrouped = format.replaceAll('#,##', '').replace(/g\/通用格式/i, 'General');
  const adornsText = format.includes('@') && format.includes('"');
  return (value) => {
    if (typeof value === 'string') return { text: (adornsText && formatted(format, value)) || value };
    const date = isDate ? dateText(value, letters, date1904) : undefined;
    if (date !== undefined) return { text: date, kind: 'date' };
    const shown = isPlain || isDate || Math.abs(value) >= 1e15 ? '' : formatted(ungrouped, value);
    return { text: shown === '' || shown === '-' ? plainNumber(value) : shown, kind: 'number' };
  };
}
