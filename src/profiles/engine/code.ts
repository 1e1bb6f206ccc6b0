import { excerpt } from '../../common/text.js';
import { fold, memoise } from '../fold.js';
import type { Spec } from '../plan.js';
import { codeKey } from '../record.js';
import { asWarning, problem, type Problem } from '../values/problem.js';
import { lostZeros } from '../values/value.js';
import { label, reportValue, specWithRole, type Subject } from './report.js';
import { soundEntry, type Entry } from './scope.js';

const PLAIN_CODE = /^[-0-9A-Z]+$/u;
const LONGEST_CODE = 200;

/** `codeKey`, without its cost for the codes that are in that form already. */
export function keyOf(code: string): string {
  return PLAIN_CODE.test(code) ? code : codeKey(code);
}

export function segmentsOf(code: string): string[] {
  return keyOf(code).split(/[-·._/]/u);
}

const withoutZeros = (part: string): string => (part.startsWith('0') ? part.replace(/^0+(?=\d)/u, '') : part);
const shapeOf = memoise((part) => part.replace(/\d/gu, '0').replace(/[A-Z]/gu, 'A'));

/** Checks the archival code (档号) against the elements that it is made of. */
export function checkCode(subject: Subject): void {
  const spec = specWithRole(subject.profile, 'code');
  const entry = soundEntry(subject, spec);
  if (!spec || !entry) return;
  subject.findings.examined('code-form');
  const { form } = subject.profile.plan.definition.code ?? {};
  const unusable = unusableCode(entry.value);
  const faults = unusable
    ? [unusable]
    : form
      ? checkForm(subject, entry.value, form)
      : checkParts(subject, entry.value);
  for (const fault of faults) reportValue(subject, fault, spec, entry.value, entry.at);
}

/** The code is the record's key, and goes into its identifier and its folder's name. */
function unusableCode(code: string): Problem | undefined {
  if (code.length <= LONGEST_CODE && /[\p{L}\p{N}]/u.test(code) && !/[\t\n]/u.test(code)) return undefined;
  return problem(
    'code-form',
    'element.format',
    `不能用作档号。档号须含有字母或数字，写在一行之内，且不超过 ${LONGEST_CODE} 个字符。`,
    `cannot be an archival code. A code holds letters or digits, on one line, and at most ${LONGEST_CODE} characters.`,
  );
}

function checkForm(subject: Subject, code: string, form: readonly string[]): Problem[] {
  const { specs, definition } = subject.profile.plan;
  const abbreviations = definition.code?.abbreviations ?? {};
  const segments = keyOf(code).split('-');
  const wanted = form.map((id) => {
    const value = soundEntry(subject, specs.get(id))?.value;
    return value === undefined
      ? undefined
      : fold(Object.hasOwn(abbreviations, value) ? (abbreviations[value] ?? value) : value);
  });
  const differs = (part: string | undefined, index: number): boolean => {
    const segment = segments[index] ?? '';
    if (part === undefined || part === segment) return false;
    // Where the standard leaves the number of digits open, 001 and 00001 are one number.
    const fits = specs.get(form[index] ?? '')?.pattern?.test(segment);
    return !fits || withoutZeros(part) !== withoutZeros(segment);
  };
  if (segments.length === form.length && !wanted.some(differs)) return [];

  const names = form.map((id) => specs.get(id)?.name ?? id);
  const built = wanted.includes(undefined) ? undefined : wanted.join('-');
  const wrong =
    segments.length === form.length ? names.filter((_, index) => differs(wanted[index], index)) : [];
  const zh = wrong.length > 0 ? `与${wrong.join('、')}不符` : '的结构不对';
  const en = wrong.length > 0 ? `does not agree with ${wrong.join(', ')}` : 'has the wrong structure';
  return [
    problem(
      'code-form',
      'record.code-mismatch',
      `${zh}。档号的结构是 ${names.join('-')}${built ? `，按各字段应为 ${excerpt(built)}` : ''}。`,
      `${en}. The code is made of ${names.join('-')}${built ? `, which gives ${excerpt(built)}` : ''}.`,
      built,
    ),
  ];
}

/**
 * Where each agency chooses the form, a part that the code leaves out is no fault. A part is contradicted only
 * by a segment that stands where it would, looks as it would, and is explained by no other part.
 */
function checkParts(subject: Subject, code: string): Problem[] {
  const { specs, definition } = subject.profile.plan;
  const { parts = [], runningNumbers = [] } = definition.code ?? {};
  const segments = segmentsOf(code);
  const unexplained: (string | undefined)[] = segments.map(withoutZeros);
  const absent: [Spec, string][] = [];
  let numbered = false;
  for (const id of [...runningNumbers, ...parts]) {
    const spec = specs.get(id);
    const entry = soundEntry(subject, spec);
    if (!spec || !entry || entry.value.includes('□')) continue;
    const part = keyOf(entry.value);
    const running = runningNumbers.includes(id);
    const index = running
      ? unexplained.lastIndexOf(withoutZeros(part))
      : unexplained.indexOf(withoutZeros(part));
    if (index >= 0) {
      unexplained[index] = undefined;
      numbered ||= running;
      restoreZeros(subject, spec, entry, segments[index] ?? '');
    } else if (running ? !keyOf(code).endsWith(part) : !keyOf(code).includes(part)) absent.push([spec, part]);
  }

  return absent.flatMap(([spec, part]) => {
    const last = segments.length - 1;
    const fonds = spec.roles.includes('fonds');
    const rival = segments.find((segment, index) => {
      if (unexplained[index] === undefined || last === 0) return false;
      if (fonds) return index === 0 && shapeOf(segment) === shapeOf(part);
      if (spec.roles.includes('year')) return index < last && /^(19|20)\d\d$/u.test(segment);
      return runningNumbers.includes(spec.id) && !numbered && index === last && /^\d+$/u.test(segment);
    });
    if (rival === undefined) return [];
    const { zh, en } = label(spec);
    const fault = problem(
      'code-form',
      'record.code-mismatch',
      `中是 ${rival}，而${zh}是 ${excerpt(part)}。请改正其中之一。`,
      `has ${rival}, but ${en} is ${excerpt(part)}. Correct one of them.`,
    );
    // A code in another fonds would be filed wrongly. A year or a number may be counted in another way.
    return [fonds ? fault : asWarning(fault)];
  });
}

/** Excel keeps 0001 as the number 1, and the code shows how many zeros there were. */
function restoreZeros(subject: Subject, spec: Spec, entry: Entry, segment: string): void {
  const fromTable = entry.cell === 'number' || entry.at.column !== undefined;
  if (
    !fromTable ||
    spec.type !== 'text' ||
    segment.length <= entry.value.length ||
    entry.value.startsWith('0')
  )
    return;
  if (spec.group !== undefined) return;
  reportValue(subject, lostZeros(segment), spec, entry.value, entry.at);
  subject.record.entries.set(spec, [{ ...entry, value: segment }]);
}
