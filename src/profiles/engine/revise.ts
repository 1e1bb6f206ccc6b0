import { Findings, type Finding } from '../../common/findings.js';
import { excerpt, text, type Text } from '../../common/text.js';
import { fold, headingKey } from '../fold.js';
import { MARKER_HEADINGS, nearMarker, SAME_MEANING, type MarkerKind } from '../markers.js';
import type { Spec } from '../plan.js';
import type { Profile } from '../profile.js';
import type { ArchivalRecord, Value } from '../record.js';
import { cleanText } from '../values/characters.js';
import { problem } from '../values/problem.js';
import { replaceValues } from './assign.js';
import { checkCode } from './code.js';
import { addEntry, readEntry } from './entry.js';
import { categoryOf, declaredFonds, markersOf, volumeOf, yearOfRecord } from './filing.js';
import { splitField } from './gather.js';
import { withProcessEntry, type ProcessEvent } from './history.js';
import { checkObligations } from './obligations.js';
import { label, report, reportValue, type Reporter, type Subject } from './report.js';
import { checkRules } from './rules.js';
import { newScope, toScopes, toValues } from './scope.js';
import { checkMarkerValue, nearestElement } from './strays.js';

/**
 * A record with some elements changed, and the archive's process entry for the change. `changes` maps an element's
 * number, name or field name to its new values, or to none to clear it. The result is sound only if no error was found.
 */
export function reviseRecord(
  profile: Profile,
  record: ArchivalRecord,
  changes: ReadonlyMap<string, readonly string[]>,
  event: ProcessEvent,
  findings: Findings,
): ArchivalRecord {
  const to: Reporter = { profile, findings, code: record.code };
  let revised = record;
  const targets = byTarget(to, changes);
  for (const [target, { name, values }] of targets) {
    revised =
      typeof target === 'string'
        ? setMarker(to, revised, target, name, values)
        : setElement(to, revised, target, values);
  }
  // A record that is classified anew must not stay open on the strength of an earlier declassification.
  const classifiedAnew = revised.markers.classification.some(
    (value) => !record.markers.classification.includes(value) && !SAME_MEANING.classification.includes(value),
  );
  if (classifiedAnew && !targets.has('declassification')) {
    revised = setMarker(to, revised, 'declassification', '解密标识', []);
  }

  // A fault that the record already had, under a profile made stricter since, must not stop staff from closing it.
  const cause = ({ code, element, messages }: Finding): string => `${code} ${element ?? ''} ${messages.en}`;
  const before = new Set(faultsOf(profile, record).map(cause));
  for (const finding of faultsOf(profile, revised)) if (!before.has(cause(finding))) findings.add(finding);

  return { ...refile(profile, record, revised), groups: withProcessEntry(profile, revised.groups, event) };
}

/** The changes by what they change, as two names may mean one element or one marker. */
function byTarget(
  to: Reporter,
  changes: ReadonlyMap<string, readonly string[]>,
): Map<Spec | MarkerKind, { name: string; values: string[] }> {
  const targets = new Map<Spec | MarkerKind, { name: string; values: string[] }>();
  for (const [name, values] of changes) {
    const { spec, marker } = to.profile.plan.heading(name);
    const target = marker ?? spec;
    if (target)
      targets.set(target, {
        name,
        values: [...new Set([...(targets.get(target)?.values ?? []), ...values])],
      });
    else {
      const meant = nearMarker(headingKey(name)) ?? nearestElement(to.profile, headingKey(name));
      const unknown = problem(
        'element-type',
        'element.unknown',
        `方案 ${to.profile.id} 中没有“${excerpt(name)}”。${meant ? `是否应为“${meant}”？` : '请使用元素的编号或名称。'}`,
        `Profile ${to.profile.id} has no element "${excerpt(name)}". ${meant ? `Did you mean "${meant}"?` : "Use an element's number or name."}`,
        meant,
      );
      report(to, unknown, excerpt(name), {});
    }
  }
  return targets;
}

function whyFixed({ plan }: Profile, record: ArchivalRecord, spec: Spec): Text | undefined {
  const { assign, capture, manual } = spec.definition;
  if (spec.roles.includes('code') || spec.roles.includes('level'))
    return text('它确定档案的身份', 'it says which record this is');
  if (assign) return text('它由档案馆赋值', 'the archive assigns it');
  if (capture && !manual) return text('它取自文件本身', 'it is taken from the file');
  if (spec.type === 'container')
    return text('它是容器型元素，请修改其子元素', 'it is a container; change the elements in it');
  if (spec.group === undefined) return undefined;
  if (spec.group !== plan.component?.group?.name) {
    return text(`“${spec.group}”记录的是已经发生的事`, `${spec.group} entries record what has happened`);
  }
  const hasComponent = record.groups.some(({ name }) => name === spec.group);
  return hasComponent ? undefined : text('该档案没有文件', 'the record has no file');
}

function setElement(
  to: Reporter,
  record: ArchivalRecord,
  spec: Spec,
  written: readonly string[],
): ArchivalRecord {
  const { profile } = to;
  const why = whyFixed(profile, record, spec);
  if (why) {
    const { zh, en } = label(spec);
    const fixed = problem(
      'element-type',
      'element.fixed',
      `${zh}不能修改：${why.zh}。`,
      `${en} cannot be changed: ${why.en}.`,
    );
    report(to, fixed, spec.id, {});
    return record;
  }
  const scope = newScope({ ...profile.plan.record, specs: [spec] }, {});
  for (const field of written.flatMap((value) => splitField(spec, { name: spec.name, value, at: {} }))) {
    const entry = readEntry(to, spec, field);
    if (entry) addEntry(to, scope, spec, entry);
  }
  if (scope.entries.size === 0 && spec.default !== undefined && !spec.definition.when) {
    scope.entries.set(spec, [{ value: spec.default, origin: 'assigned', at: {} }]);
  }
  const replace = (values: readonly Value[]): Value[] =>
    replaceValues(profile, values, spec, toValues(scope));
  if (spec.group === undefined) return { ...record, values: replace(record.values) };
  const groups = record.groups.map((group) =>
    group.name === spec.group ? { ...group, values: replace(group.values) } : group,
  );
  return { ...record, groups };
}

/** Sets a marker under whichever name the profile lists, and removes every earlier value of it. */
function setMarker(
  to: Reporter,
  record: ArchivalRecord,
  kind: MarkerKind,
  name: string,
  written: readonly string[],
): ArchivalRecord {
  const { profile } = to;
  const { plan } = profile;
  const stale = new Set(profile.withRole(kind).map(({ id }) => id));
  const current = (values: readonly Value[]): Value[] => values.filter(({ element }) => !stale.has(element));
  const cleared: ArchivalRecord = {
    ...record,
    values: current(record.values),
    groups: record.groups.map((group) => ({ ...group, values: current(group.values) })),
    unknown: record.unknown.filter((field) => plan.heading(field.name).marker !== kind),
  };

  const spec = plan.heading(name).spec ?? plan.markers[kind];
  if (spec) {
    const set = setElement(to, cleared, spec, written);
    return { ...set, markers: { ...record.markers, [kind]: markersOf(subjectOf(profile, set), [])[kind] } };
  }
  const values = written.flatMap((each) => {
    const { value, problem: fault } = cleanText(each);
    if (fault) reportValue(to, fault, name, each, {});
    if (value !== '') checkMarkerValue(to, kind, name, value, { at: {} });
    return value === '' ? [] : [fold(value)];
  });
  const heading = [...MARKER_HEADINGS].find(([, other]) => other === kind)?.[0] ?? name;
  return {
    ...cleared,
    unknown: [...cleared.unknown, ...values.map((value) => ({ name: heading, value }))],
    markers: { ...record.markers, [kind]: values },
  };
}

function subjectOf(profile: Profile, record: ArchivalRecord): Subject {
  const { code, level } = record;
  return { profile, findings: new Findings(), code, level, ...toScopes(profile.plan, record) };
}

function faultsOf(profile: Profile, record: ArchivalRecord): Finding[] {
  const subject = subjectOf(profile, record);
  checkObligations(subject, record.files.length > 0 ? 'read' : 'none');
  checkCode(subject);
  checkRules(subject);
  return subject.findings.list;
}

/** Works out fonds, category, year and volume again, but only where a change bears on them. */
function refile(profile: Profile, record: ArchivalRecord, revised: ArchivalRecord): ArchivalRecord {
  const [before, after] = [subjectOf(profile, record), subjectOf(profile, revised)];
  const changed = <T>(derive: (subject: Subject) => T, kept: T): T =>
    derive(before) === derive(after) ? kept : derive(after);
  const { volume: earlierVolume, ...rest } = revised;
  const volume = changed((subject) => volumeOf(subject, record.code), earlierVolume);
  return {
    ...rest,
    fonds: changed(declaredFonds, record.fonds) ?? record.fonds,
    category: changed(categoryOf, record.category),
    year: changed(yearOfRecord, record.year),
    ...(volume !== undefined && { volume }),
  };
}
