import type { Findings } from '../../common/findings.js';
import type { Profile } from '../profile.js';
import type { ArchivalRecord, RecordFile } from '../record.js';
import { problem } from '../values/problem.js';
import { captureFiles, type LinkedFile } from './capture.js';
import { checkCode } from './code.js';
import { categoryOf, fondsOf, markersOf, volumeOf, yearOfRecord, type Agency } from './filing.js';
import { applyDefaults, checkObligations, type FileState } from './obligations.js';
import type { Draft } from './read.js';
import { label, report, specWithRole, type Subject } from './report.js';
import { checkMarkersAgree, checkRules } from './rules.js';
import { toGroup, toValues } from './scope.js';

export type { LinkedFile } from './capture.js';

interface Context {
  /** Undefined where the files were not examined, so that nothing that they would give is demanded. */
  readonly files: readonly LinkedFile[] | undefined;
  readonly agency?: Agency | undefined;
}

/**
 * Adds to a draft what its files and its profile's defaults give, and checks the whole. Gives the record even
 * when it has faults, unless it has no archival code (档号).
 */
export function completeRecord(
  profile: Profile,
  draft: Draft,
  context: Context,
  findings: Findings,
): ArchivalRecord | undefined {
  const { code, level } = draft;
  const { files = [], agency } = context;
  const { record, groups } = captureFiles({ profile, findings, code }, draft, files);
  const subject: Subject = { profile, findings, code, level, record, groups };
  const state: FileState = files.length > 0 ? 'read' : draft.needsFile ? 'unread' : 'none';

  applyDefaults(subject);
  checkObligations(subject, state);
  checkCode(subject);
  checkRules(subject);
  if (code === undefined) {
    demandCode(subject);
    return undefined;
  }

  const markers = markersOf(subject, draft.strayMarkers);
  checkMarkersAgree(subject, markers);
  const complete: ArchivalRecord = {
    code,
    profile: profile.id,
    level,
    fonds: fondsOf(subject, code, agency),
    category: categoryOf(subject),
    year: yearOfRecord(subject),
    values: toValues(record),
    groups: groups.map(toGroup),
    unknown: draft.unknown,
    markers,
    files: files.map(toRecordFile),
  };
  const volume = volumeOf(subject, code);
  return volume === undefined ? complete : Object.assign(complete, { volume });
}

/** The code is the record's key, so it is demanded even by a profile that does not make it mandatory. */
function demandCode(subject: Subject): void {
  const spec = specWithRole(subject.profile, 'code');
  if (!spec) return;
  const { when, unless, missing } = spec.definition;
  if (spec.obligation === 'mandatory' && !(when ?? unless ?? missing ?? spec.level)) return;
  const { zh, en } = label(spec);
  const fault = problem(
    'mandatory-elements',
    'element.missing',
    `缺少${zh}。每条档案都须有档号，请填写。`,
    `${en} is missing. Every record must have one. Fill it in.`,
  );
  report(subject, fault, spec.id, subject.record.blanks?.get(spec) ?? subject.record.at);
}

function toRecordFile({ path, size, digest, format }: LinkedFile): RecordFile {
  return format ? { path, size, digest, format } : { path, size, digest };
}
