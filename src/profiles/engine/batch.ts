import type { Findings, Place } from '../../common/findings.js';
import { excerpt, text, type Text } from '../../common/text.js';
import type { Spec } from '../plan.js';
import type { Profile } from '../profile.js';
import type { ArchivalRecord } from '../record.js';
import { keyOf } from './code.js';
import { label, specWithRole } from './report.js';
import { createRunningNumbers } from './running-numbers.js';

export interface BatchRules {
  add(profile: Profile, record: ArchivalRecord, at: Place): void;
  finish(): void;
}

interface Volume {
  readonly code: string;
  readonly spec: Spec;
  readonly declared: number;
  readonly at: Place;
  items: number;
}

/**
 * Rules across a transfer's records: duplicates, gaps in running numbers, and volumes' counts. A `partial`
 * transfer, such as a correction, holds only some of a series, so gaps and counts say nothing about it.
 */
export function createBatchRules(findings: Findings, { partial = false } = {}): BatchRules {
  const places = new Map<string, Place>();
  const volumes = new Map<string, Volume | undefined>();
  const uniqueValues = new Map<string, Place>();
  const uniqueSpecs = new Map<Profile, Spec[]>();
  const runningNumbers = createRunningNumbers(findings);

  function checkUniqueValues(profile: Profile, record: ArchivalRecord, at: Place): void {
    const specs =
      uniqueSpecs.get(profile) ?? profile.plan.record.specs.filter(({ definition }) => definition.unique);
    uniqueSpecs.set(profile, specs);
    for (const spec of specs) {
      const value = record.values.find(({ element }) => element === spec.id)?.value;
      if (value === undefined) continue;
      const key = `${profile.id} ${spec.id} ${keyOf(value)}`;
      const first = uniqueValues.get(key);
      if (!first) uniqueValues.set(key, at);
      else {
        const where = { ...at, record: record.code, element: spec.id };
        findings[spec.definition.unique ?? 'error'](
          'duplicates',
          'record.duplicate-value',
          duplicate(label(spec), value, first),
          where,
        );
      }
    }
  }

  return {
    add(profile, record, at) {
      findings.examined('duplicates');
      const key = keyOf(record.code);
      const first = places.get(key);
      if (first) {
        const messages = duplicate(text('档号', 'The archival code'), record.code, first);
        const element = specWithRole(profile, 'code')?.id;
        findings.error('duplicates', 'record.duplicate', messages, { ...at, record: record.code, element });
        return;
      }
      places.set(key, at);
      checkUniqueValues(profile, record, at);
      if (partial) return;
      runningNumbers.add(record.level, key, record.code, at);
      if (record.level === 'volume') volumes.set(key, countedVolume(profile, record, at));
    },
    finish() {
      runningNumbers.finish();
      if (volumes.size > 0) checkCounts(volumes, places.keys(), findings);
    },
  };
}

function duplicate(name: Text, value: string, { path, sheet, row, line }: Place): Text {
  const file = [path, sheet]
    .filter(Boolean)
    .map((part) => excerpt(String(part), 200))
    .join(' ');
  const number = row ?? line;
  const first =
    number === undefined
      ? text(file, file)
      : text(`${file} 第 ${number} 行`, `${file}, ${row === undefined ? 'line' : 'row'} ${number}`);
  return text(
    `${name.zh}“${excerpt(value)}”重复，已见于 ${first.zh}。每条档案应各不相同。`,
    `${name.en} "${excerpt(value)}" is already used (${first.en}). Each record needs its own.`,
  );
}

function countedVolume({ plan }: Profile, record: ArchivalRecord, at: Place): Volume | undefined {
  const spec = plan.specs.get(plan.definition.code?.count ?? '');
  const declared = Number(record.values.find(({ element }) => element === spec?.id)?.value);
  return spec && Number.isInteger(declared) ? { code: record.code, spec, declared, at, items: 0 } : undefined;
}

/** An item is in each volume whose code begins its own. A volume sent without any items is a catalogue entry. */
function checkCounts(
  volumes: ReadonlyMap<string, Volume | undefined>,
  keys: Iterable<string>,
  findings: Findings,
): void {
  for (const key of keys) {
    if (volumes.has(key)) continue;
    for (const { index } of key.slice(0, 200).matchAll(/[-·._/]/gu)) {
      const volume = volumes.get(key.slice(0, index));
      if (volume) volume.items += 1;
    }
  }
  for (const volume of volumes.values()) {
    if (!volume?.items) continue;
    findings.examined('record-count');
    const { code, spec, declared, items, at } = volume;
    if (items === declared) continue;
    const { zh, en } = label(spec);
    const messages = text(
      `该卷的${zh}为 ${declared}，而本次移交中属于该卷的有 ${items} 件。请改正此数，或补齐卷内档案。`,
      `${en} of this volume is ${declared}, but the transfer holds ${items} of its items. Correct the number, or send the whole volume.`,
    );
    findings.error('record-count', 'record.volume-count', messages, {
      ...at,
      record: code,
      element: spec.id,
    });
  }
}
