import type { Findings } from '../../common/findings.js';
import { excerpt } from '../../common/text.js';
import { fold, headingKey, nearest } from '../fold.js';
import { isClosingValue, MARKER_VALUES, nearMarker, type MarkerKind } from '../markers.js';
import type { Spec } from '../plan.js';
import type { Profile } from '../profile.js';
import type { RawField } from '../record.js';
import { cleanText } from '../values/characters.js';
import { asWarning, problem, type Problem } from '../values/problem.js';
import type { Stray } from './gather.js';
import { label, report, reportValue, type Reporter } from './report.js';

/** The names already reported, for each report, so that a column gives one finding and not one a row. */
const reported = new WeakMap<Findings, Set<string>>();
const MOST_REMEMBERED = 10_000;

/** Keeps a field that the profile has no element for. Gives nothing for an empty one. */
export function readStray(
  to: Reporter,
  { field, marker, container }: Stray,
): { name: string; value: string } | undefined {
  const name = cleanText(field.name);
  const { value, problem: fault } = cleanText(field.value);
  if (fault) reportValue(to, fault, field.name, field.value, field.at);
  if (!marker && isNew(to.findings, field, value)) {
    if (name.problem) reportValue(to, name.problem, field.name, field.name, field.at);
    const unknown = container
      ? valueInContainer(to.profile, container)
      : unknownHeading(to.profile, name.value);
    // An empty column loses nothing, unless it is a marker's.
    if (value !== '' || field.children?.length || unknown.severity === 'error') {
      report(to, unknown, container?.id ?? excerpt(name.value), field.at);
    }
  }
  if (value === '') return undefined;
  if (marker) checkMarkerValue(to, marker, name.value, value, field);
  else checkUnplacedMarking(to, name.value, value, field);
  return { name: name.value, value };
}

/** Under a heading that nothing resembles (等级, 状态), a marking would be ignored and the record published. */
function checkUnplacedMarking(to: Reporter, name: string, value: string, { at }: RawField): void {
  if (value.length > 20 || !isClosingValue(fold(value)) || nearMarker(headingKey(name)) !== undefined) return;
  const unplaced = problem(
    'classification',
    'element.marker-value',
    '像是密级或控制标识，但写在这个名称下不起作用。请改填到“密级”或“控制标识”中；若另有所指，请换一种写法。',
    'reads as a classification or an access marker, but has no effect under this name. Put it in 密级 or 控制标识 or, if it means something else, word it differently.',
  );
  reportValue(to, unplaced, excerpt(name), value, at);
}

function isNew(findings: Findings, { name, at }: RawField, value: string): boolean {
  let seen = reported.get(findings);
  if (!seen) reported.set(findings, (seen = new Set()));
  const key = `${at.path ?? ''}\n${name}`;
  // The first empty cell is judged as well as the first filled one, unless it gave an error already.
  const step = value === '' ? `${key}\n` : key;
  if (seen.has(step) || seen.has(key)) return false;
  if (seen.size < MOST_REMEMBERED) seen.add(nearMarker(headingKey(name)) === undefined ? step : key);
  return true;
}

/** What is wrong with a heading that means nothing in a profile. */
function unknownHeading(profile: Profile, heading: string): Problem {
  const key = headingKey(heading);
  const shown = excerpt(heading);
  const marker = nearMarker(key);
  if (marker !== undefined) {
    return problem(
      'classification',
      'element.marker-heading',
      `“${shown}”与“${marker}”相近，而后者决定档案能否公开，不能猜测。请改为“${marker}”；若另有所指，请换一个名称。`,
      `"${shown}" nearly matches ${marker}, which decides whether a record is published, so it is not guessed at. Rename it ${marker} or, if it means something else, give it another name.`,
      marker,
    );
  }
  const meant = nearestElement(profile, key);
  return asWarning(
    problem(
      'catalogue-readable',
      'element.unknown',
      `方案 ${profile.id} 中没有“${shown}”。${meant ? `是否应为“${meant}”？` : ''}其值照原样保存，但不检查，也不公开。`,
      `Profile ${profile.id} has no element "${shown}". ${meant ? `Did you mean "${meant}"? ` : ''}Its values are kept, but neither checked nor published.`,
      meant,
    ),
  );
}

export function nearestElement(profile: Profile, key: string): string | undefined {
  // Any two numbers are near each other, which says nothing.
  return /^[A-Z]\d+$/u.test(key) ? undefined : nearest(key, profile.plan.headings)?.name;
}

function valueInContainer(profile: Profile, container: Spec): Problem {
  const children = profile.elements.filter(({ parent }) => parent === container.id).map(({ name }) => name);
  const { zh, en } = label(container);
  return asWarning(
    problem(
      'element-type',
      'element.container',
      `${zh}是容器型元素，本身不能赋值；所填的值照原样保存，但不公开。请改填：${children.join('、')}。`,
      `${en} is a container and takes no value; what it holds is kept but not published. Use: ${children.join(', ')}.`,
      children[0],
    ),
  );
}

/** A marker that the profile does not list has no value list to break, but the clerk should know its effect. */
export function checkMarkerValue(
  to: Reporter,
  marker: MarkerKind,
  name: string,
  value: string,
  { at }: Pick<RawField, 'at'>,
): void {
  const known = MARKER_VALUES[marker];
  if (known.includes(fold(value))) return;
  const unknown = problem(
    'element-values',
    'element.value',
    `无法识别，该档案不会据此公开。可填：${known.join('、')}。`,
    `is not recognised, and does not open the record. Use one of: ${known.join(', ')}.`,
  );
  reportValue(to, asWarning(unknown), name, value, at);
}
