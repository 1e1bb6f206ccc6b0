import { NUMERAL, readNumeral, readReign } from './reigns.js';

export interface KnownDate {
  /** ISO 8601 extended form, as far as the date is known. With no whole year, its digits and boxes. */
  readonly iso: string;
  /** `partial` leaves out the day without saying, as □ or a reign year does, that it is unknown. */
  readonly precision: 'partial' | 'whole';
  readonly fault?: undefined;
}

export interface DateFault {
  readonly fault: 'text' | 'impossible' | 'ambiguous' | 'serial' | 'reversed' | 'conversion';
  readonly suggestion?: string;
}

export type DateReading = KnownDate | DateFault;

export const TEXT: DateFault = { fault: 'text' };
export const IMPOSSIBLE: DateFault = { fault: 'impossible' };

const YEAR_FIRST =
  /^(\d{4})(?:(\d\d)(\d\d)|[-./:年](\d\d?)[-./:月](\d\d?)(?!\d)[日号.]?)(?:T?([\d上下].*))?$/u;
const YEAR_LAST = /^(\d\d?)[-./](\d\d?)[-./](\d{4}|\d\d)(?:T(.*))?$/u;
const YEAR_AND_MONTH = /^(\d{4})(?:年度?|(\d\d)|[-./年](\d\d?)月?份?)?$/u;
const IN_WORDS = new RegExp(`^(${NUMERAL})年(?:(${NUMERAL})月(?:(${NUMERAL})[日号])?)?$`, 'u');
const TIME =
  /^(上午|下午)?(?:(\d\d)(\d\d)(\d\d)?|(\d\d?)[:时点](?:(\d\d?)(?:[:分](?:(\d\d?)秒?)?)?)?)([.,]\d{1,9})?(AM|PM)?(Z|[+-]\d\d(?::?\d\d)?)?$/u;

const pad = (number: number | string, width = 2): string => String(number).padStart(width, '0');

/** Reads one date or date-time, without brackets, that has been narrowed and rid of spaces. */
export function readCalendarDate(date: string): DateReading {
  if (date.includes('□')) return withUnknownParts(date);
  if (/^\d{5}(\.\d+)?$/u.test(date)) return { fault: 'serial', suggestion: fromSerial(Number(date)) };

  const [, year, ...parts] = YEAR_FIRST.exec(date) ?? [];
  if (year !== undefined) {
    return withTime(
      dayOf(Number(year), Number(parts[0] ?? parts[2]), Number(parts[1] ?? parts[3])),
      parts[4],
    );
  }
  const [, onlyYear, basicMonth, month = basicMonth] = YEAR_AND_MONTH.exec(date) ?? [];
  if (onlyYear !== undefined) return dayOf(Number(onlyYear), month === undefined ? undefined : Number(month));
  return yearLast(date) ?? inWords(date) ?? inReign(date) ?? TEXT;
}

function dayOf(year: number, month?: number, day?: number): DateReading {
  if (year < 1 || year > 9999) return IMPOSSIBLE;
  if (month === undefined) return { iso: pad(year, 4), precision: 'partial' };
  if (month < 1 || month > 12) return IMPOSSIBLE;
  if (day === undefined) return { iso: `${pad(year, 4)}-${pad(month)}`, precision: 'partial' };
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? (leap ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  if (day < 1 || day > days) return IMPOSSIBLE;
  return { iso: `${pad(year, 4)}-${pad(month)}-${pad(day)}`, precision: 'whole' };
}

function withTime(day: DateReading, time: string | undefined): DateReading {
  if (time === undefined || day.fault) return day;
  const match = TIME.exec(time);
  if (!match) return TEXT;
  const [
    ,
    before,
    h1,
    m1,
    s1,
    hour = h1,
    minute = m1 ?? '0',
    second = s1 ?? '0',
    fraction = '',
    after,
    zone,
  ] = match;
  const half = before ?? after;
  const afternoon = half === '下午' || half === 'PM';
  const hours =
    half === undefined || Number(hour) > 12 ? Number(hour) : (Number(hour) % 12) + (afternoon ? 12 : 0);
  const offset =
    zone === undefined || zone === 'Z'
      ? (zone ?? '')
      : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const badZone = Number(offset.slice(1, 3)) > 14 || Number(offset.slice(4)) > 59;
  if (hours > 23 || Number(minute) > 59 || Number(second) > 59 || badZone) return IMPOSSIBLE;
  const clock = `${pad(hours)}:${pad(minute)}:${pad(second)}${fraction.replace(',', '.')}`;
  return { iso: `${day.iso}T${clock}${offset}`, precision: 'whole' };
}

/** 13/02/2024 can be read only one way. 01/02/2024 and 24/3/1 cannot. */
function yearLast(date: string): DateReading | undefined {
  if (/^\d\d[-./]\d\d?[-./]\d$/u.test(date)) return { fault: 'ambiguous' };
  const [, first, second, year, time] = YEAR_LAST.exec(date) ?? [];
  if (year === undefined) return undefined;
  const [low, high] = [Math.min(Number(first), Number(second)), Math.max(Number(first), Number(second))];
  if (year.length < 4 || (high <= 12 && low !== high)) return { fault: 'ambiguous' };
  return withTime(dayOf(Number(year), low, high), time);
}

function inWords(date: string): DateReading | undefined {
  const [, year, month, day] = IN_WORDS.exec(date) ?? [];
  if (year?.length !== 4 || readNumeral(year) < 1000) return undefined;
  const number = (numeral?: string): number | undefined =>
    numeral === undefined ? undefined : readNumeral(numeral);
  return dayOf(readNumeral(year), number(month), number(day));
}

/** A lunar month and day cannot be converted without tables, so they give their year alone. */
function inReign(date: string): DateReading | undefined {
  const reign = readReign(date);
  if (!reign) return undefined;
  if (reign.year === undefined) return IMPOSSIBLE;
  const exact = reign.gregorian ? inWords(`${reign.year}年${reign.rest}`) : undefined;
  if (exact?.fault) return exact;
  return { iso: exact?.iso ?? String(reign.year), precision: 'whole' };
}

/** DA/T 18, 9.4.5: □ stands for a digit that is missing or cannot be read. */
function withUnknownParts(date: string): DateReading {
  if (/^□+$/u.test(date)) return { iso: date, precision: 'whole' };
  const compact = date.replace(/^(.{4})[-./年](..)[-./月](..)日?$/u, '$1$2$3').replace(/^(.{4})年$/u, '$1');
  const [, year, month = '□□', day = '□□'] = /^([\d□]{4})(?:([\d□]{2})([\d□]{2}))?$/u.exec(compact) ?? [];
  if (year === undefined) return inReign(date) ?? TEXT;
  // 2000 is a leap year, and any month or day that could be right is right with one of these digits.
  const possible = ['0', '1'].some((m) =>
    ['0', '1'].some(
      (d) =>
        !dayOf(Number(year) || 2000, Number(month.replaceAll('□', m)), Number(day.replaceAll('□', d))).fault,
    ),
  );
  if (!possible) return IMPOSSIBLE;
  const iso = year.includes('□') ? compact : month.includes('□') ? year : `${year}-${month}`;
  return { iso, precision: 'whole' };
}

/** Excel counts days from the end of 1899. */
function fromSerial(serial: number): string {
  return new Date(Date.UTC(1899, 11, 30) + Math.floor(serial) * 86_400_000).toISOString().slice(0, 10);
}
