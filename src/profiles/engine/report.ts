import type { Findings, Place } from '../../common/findings.js';
import { excerpt, text, type Text } from '../../common/text.js';
import type { Spec } from '../plan.js';
import type { Level, Profile } from '../profile.js';
import type { Role } from '../roles.js';
import type { Problem } from '../values/problem.js';
import type { Scopes } from './scope.js';

/** Where the findings on one record go. */
export interface Reporter {
  readonly profile: Profile;
  readonly findings: Findings;
  readonly code: string | undefined;
}

/** A record under examination. */
export interface Subject extends Reporter, Scopes {
  readonly level: Level;
}

/** The first element that plays a role. */
export function specWithRole(profile: Profile, role: Role): Spec | undefined {
  const [element] = profile.withRole(role);
  return element && profile.plan.specs.get(element.id);
}

export function label({ id, name, nameEn }: Spec): Text {
  return text(`${name}（${id}）`, nameEn === name ? `${name} (${id})` : `${name} (${id}, ${nameEn})`);
}

/** Reports a problem whose words are a whole message. */
export function report(to: Reporter, problem: Problem, element: string | undefined, at: Place): void {
  const { check, code, severity, text: messages, suggestion } = problem;
  to.findings.add({
    code,
    severity,
    check,
    messages,
    ...at,
    ...(to.code !== undefined && { record: to.code }),
    ...(element !== undefined && { element }),
    ...(suggestion !== undefined && { suggestion }),
  });
}

/** Reports a problem whose words follow an element's name and its value. */
export function reportValue(
  to: Reporter,
  problem: Problem,
  of: Spec | string,
  value: string,
  at: Place,
): void {
  const name = typeof of === 'string' ? text(excerpt(of), excerpt(of)) : label(of);
  const shown = excerpt(value);
  const words = text(
    `${name.zh}的值“${shown}”${problem.text.zh}`,
    `${name.en}: "${shown}" ${problem.text.en}`,
  );
  report(to, { ...problem, text: words }, typeof of === 'string' ? excerpt(of) : of.id, at);
}
