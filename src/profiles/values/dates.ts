import { narrow } from '../fold.js';
import { IMPOSSIBLE, readCalendarDate, TEXT, type DateReading } from './calendar.js';
import { readReign } from './reigns.js';

const LONGEST = 100;
const BRACKETED = /^([^[\]()]*)[[(]([^[\]()]+)[\])]\??$/u;
const RANGE_MARK = /--?|[/~至到]/gu;

/** Reads a date, a date-time or a range, as clerks write them and as DA/T 18, 9.4 does. */
export function readDate(written: string): DateReading {
  if (written.length > LONGEST) return TEXT;
  const date = tidy(written);
  const reading = readSingle(date);
  // An era's year may be followed by any words, so a range that begins with one reads as a single date too.
  const range = reading.fault === 'text' || /^\D/u.test(date) ? readRange(date) : undefined;
  if (range) return range;
  return reading.fault === 'text' && /^\d{6,}$/u.test(date) ? IMPOSSIBLE : reading;
}

function tidy(written: string): string {
  if (/^[-\d:T]+$/u.test(written)) return written;
  const spaced = written
    .normalize('NFKC')
    .toUpperCase()
    .replace(/(?<=[\d日号])\s+(?=[上下]午|\d\d?[:时点]|\d{6}$)/gu, 'T')
    .replace(/^(\d{4})\s+(\d\d?)\s+(\d\d?)(?!\d)/u, '$1-$2-$3');
  return narrow(spaced)
    .replace(/[口☐▢]/gu, '□')
    .replace(/[〔【「]/gu, '[')
    .replace(/[〕】」]/gu, ']')
    .replace(/^公元/u, '');
}

/** A date in brackets is the one established by research or conversion, and stands for what precedes it. */
function readSingle(date: string): DateReading {
  const [, original = '', bracketed] = BRACKETED.exec(date) ?? [];
  if (bracketed === undefined) return readCalendarDate(date.replace(/\?$/u, ''));
  if (/[-/~至到]$/u.test(original)) return TEXT;

  const inner = bracketed.replace(/\?$/u, '');
  const single = readCalendarDate(inner);
  const established = single.fault === 'text' ? (readRange(inner) ?? TEXT) : single;
  if (established.fault) return established;

  // Square brackets may correct the original (9.4.6). Round ones only convert it (9.4.3), and the last lunar
  // months fall in the next Gregorian year.
  const reign = date.includes('(') ? readReign(original) : undefined;
  if (reign) {
    if (reign.year === undefined) return IMPOSSIBLE;
    const lead = Number(established.iso.slice(0, 4)) - reign.year;
    if (lead < 0 || lead > 1) return { fault: 'conversion', suggestion: String(reign.year) };
  }
  return { iso: established.iso, precision: 'whole' };
}

function readRange(date: string): DateReading | undefined {
  for (const { 0: mark, index } of date.matchAll(RANGE_MARK)) {
    const start = readSingle(date.slice(0, index));
    const end = readSingle(date.slice(index + mark.length));
    if ([start, end].some(({ fault }) => fault === 'text' || fault === 'ambiguous' || fault === 'serial'))
      continue;
    if (start.fault) return start;
    if (end.fault) return end;
    if (isAfter(start.iso, end.iso)) return { fault: 'reversed' };
    const precision = start.precision === 'whole' ? end.precision : 'partial';
    return { iso: `${start.iso}/${end.iso}`, precision };
  }
  return undefined;
}

/** Whether one date certainly begins after another ends, as far as both are known. */
export function isAfter(first: string, second: string): boolean {
  const start = first.split('/')[0] ?? '';
  const end = second.split('/').at(-1) ?? '';
  if (![start, end].every((date) => /^\d{4}(-|$)/u.test(date))) return false;
  const zoned = [start, end].filter((date) => /T.*[Z+-]/u.test(date)).length;
  if (zoned === 2) return Date.parse(start) > Date.parse(end);
  const known = Math.min(start.length, end.length, zoned === 1 ? 10 : 19);
  return start.slice(0, known) > end.slice(0, known);
}

/** The year of a value that `readDate` gave, or the one that free text names: 1998年夏. */
export function yearOf(date: string): string | undefined {
  return /^\d{4}(?=$|[-/])|(?<!\d)[12]\d{3}(?=\s?年(?!代))/u.exec(date)?.[0];
}
