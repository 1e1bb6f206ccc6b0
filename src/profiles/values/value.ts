import { fold, narrow, nearest } from '../fold.js';
import { SAME_MEANING, type MarkerKind } from '../markers.js';
import type { Spec } from '../plan.js';
import type { Profile } from '../profile.js';
import type { RawField } from '../record.js';
import { gb18030Length } from './characters.js';
import { readDateValue, readYearValue } from './date-value.js';
import { isWhole, readQuantity, readSize } from './numbers.js';
import { asWarning, problem, type Problem, type Reading } from './problem.js';

/** Puts a trimmed value that is not empty into its element's normal form. */
export function readValue(spec: Spec, value: string, cell?: RawField['cell']): Reading {
  const { form, range } = spec.definition;
  if (spec.listed) return readListed(spec, spec.listed, value);
  if (form === 'year') return readYearValue(value);
  if (spec.type === 'date' || spec.type === 'datetime') return readDateValue(spec, value);
  const reading = spec.type === 'number' ? readNumber(spec, value) : readText(spec, value, cell);
  return range && !reading.problem ? checkRange(reading.value, range) : reading;
}

function readListed(spec: Spec, listed: ReadonlyMap<string, string>, value: string): Reading {
  // A dash is often typed, and scanned, as the numeral 一.
  const known =
    listed.get(value) ?? listed.get(fold(value)) ?? listed.get(fold(value).replace(/一|--/gu, '-'));
  if (known !== undefined) return { value: known };
  if (spec.open) return { value: spec.definition.form === 'code' || spec.marker ? fold(value) : value };
  const key = fold(value);
  const suggestion = spec.marker ? meantMarker(spec.marker, key, listed) : nearest(key, listed);
  const values = spec.values ?? [];
  const fault = problem(
    'element-values',
    'element.value',
    `不在值域内。${suggestion ? `是否应为“${suggestion}”？` : ''}可填：${values.join('、')}。`,
    `is not a listed value. ${suggestion ? `Did you mean "${suggestion}"? ` : ''}Use one of: ${values.join(', ')}.`,
    suggestion,
  );
  return { value, problem: fault };
}

/** A loose guess at a marker could turn 不开放 into 开放, or one classification into another. */
function meantMarker(kind: MarkerKind, key: string, listed: ReadonlyMap<string, string>): string | undefined {
  if (SAME_MEANING[kind].includes(key)) return SAME_MEANING[kind].find((word) => listed.has(word));
  if (/[不未非]/u.test(key)) return undefined;
  const near = new Set([...listed].flatMap((candidate) => nearest(key, [candidate]) ?? []));
  return near.size === 1 ? [...near][0] : undefined;
}

function readNumber(spec: Spec, value: string): Reading {
  const { form, units = [] } = spec.definition;
  if (form === 'size') {
    const bytes = readSize(value);
    if (bytes !== undefined) return { value: bytes };
  } else {
    const quantity = readQuantity(value);
    const unitFits = quantity && (quantity.unit === '' || units.some((unit) => fold(unit) === quantity.unit));
    if (unitFits && (form === 'decimal' || isWhole(quantity))) return { value: quantity.number };
  }
  const [zh, en] = form === 'decimal' ? ['数值', 'a number'] : ['整数', 'a whole number'];
  const fault = problem(
    'element-type',
    'element.number',
    `不是${zh}。请只写阿拉伯数字，如 12。`,
    `is not ${en}. Write digits only, such as 12.`,
  );
  return { value, problem: fault };
}

function readText(spec: Spec, written: string, cell: RawField['cell']): Reading {
  const { form, digits, example } = spec.definition;
  const value = form === 'code' || digits !== undefined ? narrow(written) : written;
  const padded =
    digits !== undefined && value.length < digits && /^\d+$/u.test(value)
      ? value.padStart(digits, '0')
      : undefined;
  if (padded !== undefined && cell === 'number') return { value: padded, problem: lostZeros(padded) };
  if (cell === 'date' && form === 'code') {
    const converted = problem(
      'element-type',
      'element.cell-date',
      '是被 Excel 自动转换成的日期。请把该列设为文本格式后重新输入。',
      'is a date that Excel made of what was typed. Format the column as text and type it again.',
    );
    return { value, problem: converted };
  }
  if (!spec.pattern || spec.pattern.test(value)) return { value };
  if (spec.pattern.test(value.toUpperCase())) return { value: value.toUpperCase() };
  if (padded !== undefined) {
    const short = problem(
      'element-type',
      'element.leading-zeros',
      `位数不足，应为 ${padded}。前导零多是被 Excel 去掉的：请把该列设为文本格式。`,
      `is too short, and should be ${padded}. Excel drops leading zeros unless the column is formatted as text.`,
      padded,
    );
    return { value, problem: short };
  }
  const model = example ?? spec.definition.pattern ?? '';
  const fault = problem(
    'element-type',
    'element.format',
    `不合规定的格式。应形如 ${model}。`,
    `is not in the required form. It should look like ${model}.`,
  );
  return { value, problem: fault };
}

export function lostZeros(restored: string): Problem {
  return asWarning(
    problem(
      'element-type',
      'element.leading-zeros',
      `的前导零被 Excel 去掉了，已按 ${restored} 读取。请把该列设为文本格式。`,
      `lost its leading zeros in Excel, and is read as ${restored}. Format the column as text.`,
      restored,
    ),
  );
}

/** The number that a value begins with must lie in the range: the degrees of 22°17′8.39″. */
function checkRange(value: string, [least, most]: readonly [number, number]): Reading {
  const number = Number.parseFloat(narrow(value));
  if (number >= least && number <= most) return { value };
  const fault = problem(
    'element-values',
    'element.range',
    `超出值域。应为 ${least} 至 ${most} 之间的数。`,
    `is out of range. It should be a number from ${least} to ${most}.`,
  );
  return { value, problem: fault };
}

/** A date's length is that of its field in a table, which the ISO form does not have to fit. */
export function lengthProblem(profile: Profile, spec: Spec, value: string): Problem | undefined {
  const { length: limit, type } = spec;
  if (
    limit === undefined ||
    type === 'date' ||
    type === 'datetime' ||
    (value.includes('□') && spec.definition.form === 'year')
  )
    return undefined;
  const inBytes = profile.lengthUnit === 'bytes';
  const length = inBytes ? gb18030Length(value) : Array.from(value).length;
  if (length <= limit) return undefined;
  const [zh, en] = inBytes
    ? ['字节（一个汉字占 2 字节）', 'bytes (a Chinese character takes 2)']
    : ['个字符', 'characters'];
  return problem(
    'element-length',
    'element.too-long',
    `过长：有 ${length} ${zh}。请缩短到 ${limit} 以内。`,
    `is too long: it has ${length} ${en}. Shorten it to ${limit}.`,
  );
}
