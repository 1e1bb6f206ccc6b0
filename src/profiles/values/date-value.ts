import { narrow } from '../fold.js';
import type { Spec } from '../plan.js';
import type { DateFault } from './calendar.js';
import { readDate } from './dates.js';
import { asWarning, problem, type Problem, type Reading } from './problem.js';
import { readReign } from './reigns.js';

const type = (code: Problem['code'], zh: string, en: string, suggestion?: string): Problem =>
  problem('element-type', code, zh, en, suggestion);

/** A year counted in an era that is not known, or named by its stem and branch (干支): 康德三年, 乾隆乙丑年. */
const ERA_YEAR =
  /^[^\d〇一二三四五六七八九十]{2,6}[\d元一二三四五六七八九十]{1,3}年|[甲乙丙丁戊己庚辛壬癸][子丑寅卯辰巳午未申酉戌亥]年/u;

export function readDateValue(spec: Spec, value: string): Reading {
  const { form } = spec.definition;
  const date = readDate(value);
  if (date.fault === 'text' && form === 'free') {
    const free = type(
      'element.date-text',
      '不是日期，已按文字保存。如能确定，请写成 2024-03-01；不详的数字用□代替，如 1998□□□□。',
      'is not a date, and is kept as text. If you can, write it as 2024-03-01, with □ for unknown digits: 1998□□□□.',
    );
    return { value, problem: asWarning(free) };
  }
  if (date.fault === 'text' && ERA_YEAR.test(narrow(value))) {
    const unconverted = type(
      'element.date',
      '无法换算为公元日期。历史纪年请照原文著录，并在括号内附上公元日期，如 清乾隆10年9月26日(17451021)。',
      'cannot be converted. Keep a historical date as it is written, and add the Gregorian one in brackets: 清乾隆10年9月26日(17451021).',
    );
    return { value, problem: unconverted };
  }
  if (date.fault) return { value, problem: dateProblem(date) };
  if (date.precision === 'partial' && form !== 'partial' && form !== 'free') {
    const boxed = date.iso.replace(/[^/]+/gu, (end) => end.replaceAll('-', '').padEnd(8, '□'));
    const fault = type(
      'element.date',
      `没有精确到日。请写全年月日；不详的数字用□代替，如 ${boxed}。`,
      `does not give the day. Write the whole date, with □ for unknown digits: ${boxed}.`,
      boxed,
    );
    return { value, problem: fault };
  }
  return { value: spec.type === 'date' ? withoutTime(date.iso) : date.iso };
}

export function withoutTime(iso: string): string {
  return iso.replace(/T[^/]*/gu, '');
}

function dateProblem({ fault, suggestion = '' }: DateFault): Problem {
  switch (fault) {
    case 'serial':
      return type(
        'element.date-serial',
        `像是 Excel 的日期序列号（即 ${suggestion}）。请把单元格设为日期格式，或直接写出日期。`,
        `looks like an Excel date serial number (for ${suggestion}). Format the cell as a date, or write the date out.`,
        suggestion,
      );
    case 'ambiguous':
      return type(
        'element.date-ambiguous',
        '有歧义：分不清哪个是年、月、日。请把四位年份写在最前，如 2024-03-01。',
        'is ambiguous: year, month and day cannot be told apart. Put the four-digit year first, as in 2024-03-01.',
      );
    case 'reversed':
      return problem(
        'element-plausibility',
        'element.date-order',
        '的起始时间晚于结束时间。请先写较早的时间。',
        'begins after it ends. Write the earlier date first.',
      );
    case 'conversion':
      return type(
        'element.date',
        `前后不符：该纪年是公元 ${suggestion} 年。请核对括号内的公元日期。`,
        `contradicts itself: that reign year is ${suggestion}. Check the Gregorian date in the brackets.`,
      );
    case 'impossible':
      return type(
        'element.date',
        '是不存在的日期或时间。请核对后写成 2024-03-01 或 20240301；不详的数字用□代替。',
        'is a date or time that does not exist. Check it and write it as 2024-03-01 or 20240301, with □ for unknown digits.',
      );
    case 'text':
      return type(
        'element.date',
        '不是日期。请写成 2024-03-01、20240301 或 2024-03-01T09:30:00。',
        'is not a date. Write it as 2024-03-01, 20240301 or 2024-03-01T09:30:00.',
      );
  }
}

/** A year (年度): four digits, some of which may be unknown, or a reign year. */
export function readYearValue(value: string): Reading {
  const written = narrow(value).replace(/^(\d),/u, '$1');
  const digits = /^([12□][\d□]{3})(?:年度?|\.0+)?$/u.exec(written)?.[1];
  if (digits !== undefined) return { value: digits };
  const reign = written.length <= 20 ? readReign(written) : undefined;
  if (reign?.year !== undefined && /^度?$/u.test(reign.rest)) return { value: String(reign.year) };
  const meant = readDate(written.replace(/度$/u, ''));
  const fault = type(
    'element.number',
    '不是年度。请写四位阿拉伯数字，如 2024。',
    'is not a year. Write four digits, such as 2024.',
    meant.fault ? undefined : /^[12]\d{3}/u.exec(meant.iso)?.[0],
  );
  return { value, problem: fault };
}
