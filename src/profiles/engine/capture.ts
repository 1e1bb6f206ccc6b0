import type { FileFacts } from '../../capture/properties.js';
import { excerpt } from '../../common/text.js';
import type { CaptureSource } from '../definition.js';
import { fold } from '../fold.js';
import type { Spec } from '../plan.js';
import type { Profile } from '../profile.js';
import type { RecordFile } from '../record.js';
import { cleanText } from '../values/characters.js';
import { withoutTime } from '../values/date-value.js';
import { asWarning, problem } from '../values/problem.js';
import { lengthProblem } from '../values/value.js';
import { agrees, FACTS } from './agreement.js';
import type { Draft } from './read.js';
import { reportValue, type Reporter } from './report.js';
import { copyScope, newScope, type Scope, type Scopes } from './scope.js';

export interface LinkedFile extends RecordFile {
  readonly properties: FileFacts['properties'];
  /** The index, in the draft's `namedFiles`, of the name that found it. */
  readonly named?: number | undefined;
}

/** The draft's scopes, with a component for each file and with what the files give. The draft is not changed. */
export function captureFiles(to: Reporter, draft: Draft, files: readonly LinkedFile[]): Scopes {
  const record = copyScope(draft.scopes.record);
  for (const spec of record.layout.captured) {
    const file = files.find((each) => capturedValue(spec, each) !== undefined);
    if (file) captureElement(to, record, spec, file);
  }
  const { groups, described } = pairComponents(to.profile, draft, files);
  for (const [scope, file] of described) {
    scope.file = file.path;
    for (const spec of scope.layout.captured) captureElement(to, scope, spec, file);
  }
  return { record, groups };
}

/** A file goes to the component that names it, else to the next that names none, else to a new one. */
function pairComponents(
  { plan: { component } }: Profile,
  draft: Draft,
  files: readonly LinkedFile[],
): { groups: Scope[]; described: Map<Scope, LinkedFile> } {
  const copies = new Map(draft.scopes.groups.map((scope) => [scope, copyScope(scope)]));
  const groups = [...copies.values()];
  const described = new Map<Scope, LinkedFile>();
  if (!component) return { groups, described };

  const naming = new Set(draft.namedIn);
  const unnamed = draft.scopes.groups
    .filter((scope) => scope.layout === component && !naming.has(scope))
    .reverse();
  for (const file of files) {
    const declared = file.named === undefined ? unnamed.pop() : draft.namedIn[file.named];
    let scope = declared?.layout === component ? copies.get(declared) : undefined;
    if (!scope || described.has(scope)) groups.push((scope = newScope(component, draft.at)));
    described.set(scope, file);
  }
  return { groups, described };
}

function captureElement(to: Reporter, scope: Scope, spec: Spec, file: LinkedFile): void {
  const source = spec.definition.capture;
  const value = capturedValue(spec, file);
  if (source === undefined || value === undefined) return;

  const [declared] = scope.entries.get(spec) ?? [];
  const agreement = declared && !declared.faulty ? agrees(source, declared, value, file) : undefined;
  if (agreement !== undefined) to.findings.examined('file-properties');
  if (declared && agreement === false) {
    const [path, actual] = [excerpt(file.path, 200), excerpt(value)];
    const mismatch = problem(
      'file-properties',
      'element.file-mismatch',
      `与文件 ${path} 不符：实际为 ${actual}。请确认文件无误后改正此值，或留空由系统捕获。`,
      `is contradicted by the file ${path}, which gives ${actual}. Check that it is the right file, then correct the value or leave it to be captured.`,
      value,
    );
    reportValue(
      to,
      FACTS.has(source) ? mismatch : asWarning(mismatch),
      spec,
      declared.written ?? declared.value,
      declared.at,
    );
  }
  if (declared && !FACTS.has(source)) return;

  const at = declared?.at ?? scope.at;
  scope.entries.set(spec, [{ value, origin: 'captured', at, written: declared?.written }]);
  const tooLong = declared?.faulty ? undefined : lengthProblem(to.profile, spec, value);
  if (tooLong) reportValue(to, asWarning(tooLong), spec, value, at);
}

function capturedValue(spec: Spec, file: LinkedFile): string | undefined {
  const source = spec.definition.capture;
  const raw = source && propertyOf(source, file);
  if (!raw) return undefined;
  // The agency cannot mend what a camera wrote, so an illegal character is replaced and not reported.
  const { value } = cleanText(raw);
  if (value === '') return undefined;
  return spec.type === 'date' ? withoutTime(value) : (spec.listed?.get(fold(value)) ?? value);
}

function propertyOf(
  source: CaptureSource,
  { path, size, format, properties }: LinkedFile,
): string | undefined {
  switch (source) {
    case 'fileName':
      return path.slice(path.lastIndexOf('/') + 1);
    case 'filePath':
      return path;
    case 'fileSize':
      return String(size);
    case 'format':
      return format && [format.name, format.version].filter(Boolean).join(' ');
    case 'formatName':
      return format?.id.toUpperCase();
    case 'formatDescription':
      return (
        format && [format.name, format.version, format.mediaType, format.puid].filter(Boolean).join(', ')
      );
    default:
      return properties[source];
  }
}
