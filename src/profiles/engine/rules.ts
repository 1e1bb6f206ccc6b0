import { excerpt } from '../../common/text.js';
import type { Rule } from '../definition.js';
import { fold } from '../fold.js';
import { MARKER_KINDS, SAME_MEANING } from '../markers.js';
import type { Spec } from '../plan.js';
import { codeKey, type Markers } from '../record.js';
import { citizenCheckCharacter, organisationCheckCharacter } from '../values/check-characters.js';
import { isAfter } from '../values/dates.js';
import { asWarning, problem, type Problem } from '../values/problem.js';
import { holds } from './conditions.js';
import { label, report, reportValue, specWithRole, type Subject } from './report.js';
import { entriesFrom, entriesOf, type Entry, type Scope } from './scope.js';

type RuleOf<Name> = Extract<Rule, { rule: Name }>;

/** Applies the profile's rules across a record's elements. */
export function checkRules(subject: Subject): void {
  checkNotInFuture(subject);
  for (const rule of subject.profile.plan.definition.rules ?? []) {
    if (rule.rule === 'order') checkOrder(subject, rule);
    else if (rule.rule === 'paired') checkPaired(subject, rule);
    else if (rule.rule === 'distinct') checkDistinct(subject, rule);
    else if (rule.rule === 'references') checkReferences(subject, rule);
    else checkCheckCharacter(subject, rule);
  }
}

/** Conflicting markers keep a record closed, which the agency may not have meant. */
export function checkMarkersAgree(subject: Subject, markers: Markers): void {
  for (const kind of MARKER_KINDS) {
    const values = markers[kind];
    if (values.length < 2 || values.every((value) => SAME_MEANING[kind].includes(value))) continue;
    const conflict = implausible(
      'record.marker-conflict',
      `开放或保密标识互相矛盾（${excerpt(values.join('、'))}），该档案不会据此公开。请只保留正确的一个。`,
      `The access markers conflict (${excerpt(values.join(', '))}), and do not open the record. Keep only the right one.`,
    );
    report(subject, asWarning(conflict), subject.profile.plan.markers[kind]?.id, subject.record.at);
  }
}

/** Judges each sound value that the agency gave for an element. What a camera wrote is not theirs to mend. */
function judge(
  subject: Subject,
  id: string | undefined,
  test: (entry: Entry, scope: Scope) => Problem | undefined,
): void {
  const spec = subject.profile.plan.specs.get(id ?? '');
  if (!spec) return;
  for (const scope of spec.group === undefined ? [subject.record] : subject.groups) {
    for (const entry of scope.entries.get(spec) ?? []) {
      if (!isDeclared(entry)) continue;
      subject.findings.examined('element-plausibility');
      const fault = test(entry, scope);
      if (fault) reportValue(subject, fault, spec, entry.written ?? entry.value, entry.at);
    }
  }
}

function isDeclared({ origin, faulty }: Entry): boolean {
  return origin === 'declared' && !faulty;
}

function implausible(code: Problem['code'], zh: string, en: string): Problem {
  return problem('element-plausibility', code, zh, en);
}

function checkNotInFuture(subject: Subject): void {
  // The mean year makes this right to a day or so, which is cheaper than a date for every record.
  const thisYear = 1970 + Math.floor((Date.now() / 86_400_000 + 2) / 365.2425);
  for (const role of ['year', 'date'] as const) {
    judge(subject, specWithRole(subject.profile, role)?.id, ({ value }) =>
      Number(value.slice(0, 4)) > thisYear
        ? asWarning(
            implausible('element.future-date', '晚于今年。请核对。', 'is later than this year. Check it.'),
          )
        : undefined,
    );
  }
}

function checkOrder(subject: Subject, { first, then, severity = 'error' }: RuleOf<'order'>): void {
  const earlier = subject.profile.plan.specs.get(first);
  judge(subject, then, ({ value }, scope) => {
    const [start] = entriesFrom(subject, scope, earlier);
    if (!earlier || !start || !isDeclared(start) || !isAfter(start.value, value)) return undefined;
    const { zh, en } = label(earlier);
    const fault = implausible(
      'record.date-order',
      `早于${zh}的 ${excerpt(start.value)}。请核对这两个时间。`,
      `is earlier than ${en}, which is ${excerpt(start.value)}. Check both dates.`,
    );
    return { ...fault, severity };
  });
}

function checkPaired(subject: Subject, { elements }: RuleOf<'paired'>): void {
  const sides = elements.flatMap((id) => subject.profile.plan.specs.get(id) ?? []);
  const count = (spec: Spec): number => entriesOf(subject, spec).length;
  const [fewer, more] = sides.sort((one, other) => count(one) - count(other));
  const unpaired = fewer && more && entriesOf(subject, more)[count(fewer)];
  if (!unpaired) return;
  const fault = implausible(
    'record.unpaired',
    `没有对应的${label(fewer).zh}。两者须一一对应，现为 ${count(more)} 个对 ${count(fewer)} 个。`,
    `has no matching ${label(fewer).en}. They go in pairs, but there are ${count(more)} against ${count(fewer)}.`,
  );
  reportValue(subject, fault, more, unpaired.value, unpaired.at);
}

function checkDistinct(subject: Subject, { element }: RuleOf<'distinct'>): void {
  const seen = new Set<string>();
  judge(subject, element, ({ value }) => {
    const repeated = seen.has(codeKey(value));
    seen.add(codeKey(value));
    if (!repeated) return undefined;
    return problem(
      'duplicates',
      'record.duplicate-identifier',
      '在本条档案中已经用过。请给每个实体各编一个标识符。',
      'is already used in this record. Give each entity an identifier of its own.',
    );
  });
}

/** An identifier may itself hold hyphens, but not more than this many. */
const MOST_SEGMENTS = 12;

/** DA/T 54, M84: identifiers joined by hyphens. One may be a 唯一标识符 that some archive gave the record. */
function checkReferences(subject: Subject, { element, to }: RuleOf<'references'>): void {
  const { specs } = subject.profile.plan;
  const segmentsOf = (value: string): string[] =>
    codeKey(value)
      .split(/[-~,;、]/u)
      .filter(Boolean);
  let known: Set<string> | undefined;
  judge(subject, element, ({ value }) => {
    known ??= new Set(
      to.flatMap((id) => entriesOf(subject, specs.get(id))).map((entry) => segmentsOf(entry.value).join('-')),
    );
    const segments = segmentsOf(value);
    const unresolved: string[] = [];
    for (let start = 0; start < segments.length;) {
      let end = Math.min(segments.length, start + MOST_SEGMENTS);
      while (end > start && !known.has(segments.slice(start, end).join('-'))) end--;
      const segment = segments[start] ?? '';
      if (end === start && !/^CN\d{6}\w+\d{9}$/u.test(segment)) unresolved.push(segment);
      start = Math.max(end, start + 1);
    }
    if (unresolved.length === 0) return undefined;
    const names = to.flatMap((id) => specs.get(id)?.name ?? []);
    return implausible(
      'record.reference',
      `引用了本条档案中没有的 ${excerpt(unresolved.join('、'))}。请补上该实体，或改为已有的${names.join('、')}。`,
      `refers to ${excerpt(unresolved.join(', '))}, which this record does not have. Add that entity, or refer to a ${names.join(', ')} that it has.`,
    );
  });
}

function checkCheckCharacter(
  subject: Subject,
  { rule, element, when }: RuleOf<'organisationCode' | 'citizenNumber'>,
): void {
  judge(subject, element, ({ value }, scope) => {
    if (when && !holds(subject, scope, when)) return undefined;
    const code = fold(value);
    // A person may be known by a staff number instead, and an entry with no type may be an organisation's.
    if (rule === 'citizenNumber' && organisationCheckCharacter(code) === code.at(-1)) return undefined;
    const expected =
      rule === 'citizenNumber' ? citizenCheckCharacter(code) : organisationCheckCharacter(code);
    if (expected === undefined) {
      if (rule === 'citizenNumber') return undefined;
      return implausible(
        'element.format',
        '不是组织机构代码。请写 9 位的组织机构代码（如 12345678-8）或 18 位的统一社会信用代码。',
        'is not an organisation code. Write the 9-character code (such as 12345678-8) or the 18-character unified social credit code.',
      );
    }
    if (code.endsWith(expected)) return undefined;
    return implausible(
      'element.check-character',
      `校验不符：按前面各位，末位应为 ${expected}。请逐位核对。`,
      `fails its check: after the other characters, the last should be ${expected}. Check each character.`,
    );
  });
}
