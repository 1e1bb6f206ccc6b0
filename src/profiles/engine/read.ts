import type { Findings, Place } from '../../common/findings.js';
import { fold } from '../fold.js';
import { MARKER_KINDS, SAME_MEANING, type MarkerKind } from '../markers.js';
import type { Level, Profile } from '../profile.js';
import type { ArchivalRecord, RawRecord } from '../record.js';
import { cleanText } from '../values/characters.js';
import { readValue } from '../values/value.js';
import { addEntry, readEntry } from './entry.js';
import { gather, settleGroups, type Gathered } from './gather.js';
import { specWithRole, type Reporter } from './report.js';
import { entriesOf, type Scope, type Scopes } from './scope.js';
import { readStray } from './strays.js';

/** A record whose declared values have been read, and whose files are yet to be found. */
export interface Draft {
  readonly code?: string | undefined;
  readonly level: Level;
  readonly needsFile: boolean;
  /** One for each file the record names. */
  readonly namedFiles: readonly { readonly name: string; readonly at: Place }[];
  readonly at: Place;
  readonly scopes: Scopes;
  /** For each named file, the scope that names it. */
  readonly namedIn: readonly Scope[];
  readonly unknown: ArchivalRecord['unknown'];
  /** The values of markers that were given under a name that the profile does not list. */
  readonly strayMarkers: readonly { readonly kind: MarkerKind; readonly value: string }[];
}

/** Reads what a catalogue declares of one record: which elements, and whether each value is sound. */
export function readRecord(profile: Profile, raw: RawRecord, findings: Findings): Draft {
  const { plan } = profile;
  const gathered = gather(plan, raw);
  const to: Reporter = { profile, findings, code: findCode(profile, gathered) };

  let count = 0;
  for (const { spec, scope, field } of gathered.placed) {
    const entry = readEntry(to, spec, field);
    if (entry) {
      addEntry(to, scope, spec, entry);
      count += 1;
    } else (scope.blanks ??= new Map()).set(spec, field.at);
  }

  const unknown: Draft['unknown'][number][] = [];
  const strayMarkers: Draft['strayMarkers'][number][] = [];
  for (const stray of gathered.strays) {
    const kept = readStray(to, stray);
    if (kept) unknown.push(kept);
    if (kept && stray.marker) strayMarkers.push({ kind: stray.marker, value: fold(kept.value) });
  }
  findings.examined('element-type', count);
  findings.examined('illegal-characters', count + unknown.length);

  const scopes = { record: gathered.record, groups: settleGroups(plan, gathered) };
  if (strayMarkers.length > 0) adoptMarkers(profile, scopes, strayMarkers);
  const level = levelOf(profile, scopes);
  const needsFile = level === 'item' && !plan.definition.paper;
  const { namedFiles, namedIn } = findNamedFiles(scopes);
  return { code: to.code, level, needsFile, namedFiles, at: raw.at, scopes, namedIn, unknown, strayMarkers };
}

/** The archival code (档号) comes first, because every finding names it. */
function findCode(profile: Profile, { placed }: Gathered): string | undefined {
  const wanted = specWithRole(profile, 'code');
  for (const { spec, field } of placed) {
    const code = spec === wanted ? cleanText(field.value).value : '';
    if (code !== '') return code;
  }
  return undefined;
}

/** 控制标识 stands for a missing 开放状态, and the other way round, before any default does. */
function adoptMarkers({ plan }: Profile, { record }: Scopes, markers: Draft['strayMarkers']): void {
  for (const kind of MARKER_KINDS) {
    const spec = plan.markers[kind];
    const given = markers.find((marker) => marker.kind === kind);
    if (!spec || !given || spec.group !== undefined || record.entries.has(spec)) continue;
    const value = [given.value, ...(SAME_MEANING[kind].includes(given.value) ? SAME_MEANING[kind] : [])]
      .map((spelling) => readValue(spec, spelling))
      .find(({ problem }) => !problem)?.value;
    if (value !== undefined) record.entries.set(spec, [{ value, origin: 'declared', at: record.at }]);
  }
}

function levelOf(profile: Profile, scopes: Scopes): Level {
  const spec = specWithRole(profile, 'level');
  const value = entriesOf(scopes, spec)[0]?.value ?? spec?.default;
  if (value === undefined) return profile.plan.definition.level ?? 'item';
  return /卷|册/u.test(value) ? 'volume' : 'item';
}

function findNamedFiles({ record, groups }: Scopes): Pick<Draft, 'namedFiles' | 'namedIn'> {
  const namedFiles: Draft['namedFiles'][number][] = [];
  const namedIn: Scope[] = [];
  for (const scope of [record, ...groups]) {
    for (const spec of scope.layout.captured) {
      const { capture } = spec.definition;
      if (capture !== 'fileName' && capture !== 'filePath') continue;
      for (const { value, at } of scope.entries.get(spec) ?? []) {
        namedFiles.push({ name: value, at });
        namedIn.push(scope);
      }
    }
  }
  return { namedFiles, namedIn };
}
