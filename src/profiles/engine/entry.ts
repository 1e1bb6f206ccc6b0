import type { Spec } from '../plan.js';
import type { RawField } from '../record.js';
import { cleanText } from '../values/characters.js';
import { problem } from '../values/problem.js';
import { lengthProblem, readValue } from '../values/value.js';
import { reportValue, type Reporter } from './report.js';
import type { Entry, Scope } from './scope.js';

/** Reads and checks one declared value. Gives nothing for an empty one. */
export function readEntry(to: Reporter, spec: Spec, field: Omit<RawField, 'name'>): Entry | undefined {
  const { at, cell } = field;
  const { findings } = to;
  const clean = cleanText(field.value);
  const written = clean.value;
  if (written === '') return undefined;
  if (clean.problem) reportValue(to, clean.problem, spec, field.value, at);
  if (clean.problem?.severity === 'error')
    return { value: written, origin: 'declared', at, written, cell, faulty: true };

  const { value, problem: fault } = readValue(spec, written, cell);
  if (fault) reportValue(to, fault, spec, written, at);
  if (spec.listed) findings.examined('element-values');
  let faulty = fault?.severity === 'error';
  if (spec.length !== undefined) {
    findings.examined('element-length');
    const tooLong = lengthProblem(to.profile, spec, value);
    if (tooLong) reportValue(to, tooLong, spec, written, at);
    faulty ||= tooLong !== undefined;
  }
  return { value, origin: 'declared', at, written, cell, faulty };
}

/** Adds a value to its scope, and reports a second one where only one may be given. */
export function addEntry(to: Reporter, scope: Scope, spec: Spec, entry: Entry): void {
  const entries = scope.entries.get(spec);
  if (!entries) {
    scope.entries.set(spec, [entry]);
    return;
  }
  if (!spec.repeatable) {
    // A table may carry an element under two of its names.
    if (entry.at.column !== undefined && entries[0]?.value === entry.value) return;
    const repeated = problem(
      'element-type',
      'element.repeated',
      '是该元素的又一个值，而该元素不可重复。请只保留一个，或合并为一个值。',
      'is a further value of an element that cannot repeat. Keep one, or join them into one value.',
    );
    reportValue(to, repeated, spec, entry.written ?? entry.value, entry.at);
  }
  entries.push(entry);
}
