import { text, type Text } from '../../common/text.js';
import type { Spec } from '../plan.js';
import { asWarning, problem } from '../values/problem.js';
import { describeCondition, holds } from './conditions.js';
import { label, report, type Subject } from './report.js';
import { entriesOf, newScope, type Scope } from './scope.js';

/** Whether the record's files gave what they could (`read`), may yet (`unread`), or do not exist (`none`). */
export type FileState = 'read' | 'unread' | 'none';

function applies(subject: Subject, scope: Scope, spec: Spec): boolean {
  const { when, unless } = spec.definition;
  if (spec.level !== undefined && spec.level !== subject.level) return false;
  return (!when || holds(subject, scope, when)) && !(unless && holds(subject, scope, unless));
}

/** Gives each element that has a default, and no value, its default. */
export function applyDefaults(subject: Subject): void {
  for (const scope of [subject.record, ...subject.groups]) {
    for (const spec of scope.layout.demanded) {
      if (spec.default === undefined || scope.entries.has(spec) || !applies(subject, scope, spec)) continue;
      scope.entries.set(spec, [{ value: spec.default, origin: 'assigned', at: scope.at }]);
    }
  }
}

/** Reports every element that the record must have, and does not. */
export function checkObligations(subject: Subject, files: FileState): void {
  const { component } = subject.profile.plan;
  const scopes = [subject.record, ...subject.groups];
  // An item has a component, even before its file is found.
  if (component && subject.level === 'item' && !scopes.some(({ layout }) => layout === component)) {
    scopes.push(newScope(component, subject.record.at));
  }
  let examined = 0;
  let settled: Set<Spec> | undefined;
  for (const scope of scopes) {
    const state =
      scope.layout === component && files === 'read' && scope.file === undefined ? 'unread' : files;
    for (const spec of scope.layout.demanded) {
      if (spec.obligation !== 'mandatory' && !spec.definition.when) continue;
      if (scope.entries.has(spec)) examined += 1;
      else if (!settled?.has(spec) && isDemanded(subject, scope, spec, state)) {
        examined += 1;
        if (spec.definition.once) (settled ??= new Set()).add(spec);
        if (!spec.definition.once || entriesOf(subject, spec).length === 0)
          reportMissing(subject, scope, spec, state);
      }
    }
  }
  subject.findings.examined('mandatory-elements', examined);
  checkHistory(subject);
}

function isDemanded(subject: Subject, scope: Scope, spec: Spec, files: FileState): boolean {
  const awaitsFile = spec.definition.capture !== undefined && files === 'unread';
  return (!awaitsFile || begunByHand(subject, scope, spec)) && applies(subject, scope, spec);
}

/** A group that the agency began to fill, such as a position, is the agency's to finish. */
function begunByHand(subject: Subject, scope: Scope, { definition: { when } }: Spec): boolean {
  return when?.used !== undefined && holds(subject, scope, when, 'declared');
}

function reportMissing(subject: Subject, scope: Scope, spec: Spec, files: FileState): void {
  const { capture, missing } = spec.definition;
  const notInFile = capture !== undefined && files === 'read' && !begunByHand(subject, scope, spec);
  const borrowed = spec.group !== scope.layout.group?.name;
  const severity = missing ?? (notInFile || borrowed ? 'warning' : 'error');

  const name = label(spec);
  const why = reason(subject, scope, spec);
  const file = notInFile ? text('，文件中也没有这项信息', ', and the file does not give it') : text('', '');
  const advice =
    severity === 'error'
      ? text('请填写。', 'Fill it in.')
      : text('如有，请填写。', 'Fill it in if it is known.');
  const choices = spec.values && spec.values.length <= 8 ? spec.values : undefined;
  const fault = problem(
    'mandatory-elements',
    'element.missing',
    `缺少${name.zh}${file.zh}。${why.zh}，${advice.zh}${choices ? `可填：${choices.join('、')}。` : ''}`,
    `${name.en} is missing${file.en}. ${why.en}. ${advice.en}${choices ? ` Values: ${choices.join(', ')}.` : ''}`,
  );
  report(subject, { ...fault, severity }, spec.id, scope.blanks?.get(spec) ?? scope.at);
}

function reason({ profile }: Subject, { layout: { group } }: Scope, { definition: { when } }: Spec): Text {
  if (when) {
    const { zh, en } = describeCondition(profile.plan, when);
    return text(`${zh}时该元素必选`, `It is required when ${en}`);
  }
  return group
    ? text(`每个“${group.name}”都须有该元素`, `Each ${group.name} must have it`)
    : text('该元素必选', 'It is mandatory');
}

function checkHistory(subject: Subject): void {
  const { history } = subject.profile.plan.definition;
  if (!history) return;
  const { group } = history.activity;
  const present = subject.groups.some(({ layout }) => layout.group?.name === group);
  if (present || history.expected) subject.findings.examined('process-history');
  if (present || !history.expected) return;
  const none = problem(
    'process-history',
    'record.no-process-history',
    `没有任何过程信息。请在“${group}”中著录该档案的形成、归档等经过。`,
    `The record has no process history. Describe how it was made and filed in ${group} entries.`,
  );
  report(subject, asWarning(none), undefined, subject.record.at);
}
