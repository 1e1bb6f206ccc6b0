import { text, type Text } from '../../common/text.js';
import type { Condition } from '../definition.js';
import { memoise } from '../fold.js';
import type { Plan } from '../plan.js';
import type { Origin } from '../record.js';
import { label, type Subject } from './report.js';
import { entriesFrom, type Scope } from './scope.js';

const patternOf = memoise((source) => new RegExp(source, 'u'));

/** Whether a condition holds, as seen from one scope. With `origin`, only such values put something in use. */
export function holds(subject: Subject, scope: Scope, condition: Condition, origin?: Origin): boolean {
  const { level, used, element, is, matches } = condition;
  const { plan } = subject.profile;
  if (level !== undefined && level !== subject.level) return false;
  if (used !== undefined) {
    const inUse = plan.members
      .get(used)
      ?.some((spec) =>
        entriesFrom(subject, scope, spec).some((entry) => origin === undefined || entry.origin === origin),
      );
    if (!inUse) return false;
  }
  if (element === undefined) return true;
  return entriesFrom(subject, scope, plan.specs.get(element)).some(
    ({ value }) =>
      (is === undefined || value === is) && (matches === undefined || patternOf(matches).test(value)),
  );
}

/** A condition in words that follow "when". */
export function describeCondition(plan: Plan, { level, used, element, is }: Condition): Text {
  const named = (id: string): Text => {
    const spec = plan.specs.get(id);
    return spec ? label(spec) : text(id, id);
  };
  const parts: Text[] = [];
  if (level === 'volume') parts.push(text('著录对象为案卷', 'the record is a volume'));
  if (level === 'item') parts.push(text('著录对象为单件档案', 'the record is an item'));
  if (used !== undefined) parts.push(text(`选用了${named(used).zh}`, `${named(used).en} is used`));
  if (element !== undefined) {
    const { zh, en } = named(element);
    parts.push(
      is === undefined
        ? text(`${zh}取此类值`, `${en} has such a value`)
        : text(`${zh}为“${is}”`, `${en} is "${is}"`),
    );
  }
  return text(parts.map(({ zh }) => zh).join('且'), parts.map(({ en }) => en).join(' and '));
}
