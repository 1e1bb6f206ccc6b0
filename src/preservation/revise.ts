import { join } from 'node:path';
import { inBatches } from '../common/concurrency.js';
import type { Digest } from '../common/digest.js';
import { GatewayError } from '../common/errors.js';
import { Findings, type Finding, type Place } from '../common/findings.js';
import { newId } from '../common/ids.js';
import { NO_PROGRESS, type Progress } from '../common/progress.js';
import { createSpool } from '../common/spool.js';
import { text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { codeKey } from '../profiles/record.js';
import { accessOf } from '../publish/access.js';
import { withLock } from '../store/locks.js';
import { currentVersions, type HeldVersion } from '../store/records.js';
import type { Access } from '../store/tables/core.js';
import type { RecordVersion } from '../store/versions.js';
import { illegalCharacter } from '../xml/write.js';
import { commitChange, Overtaken, retryIfOvertaken } from './commit.js';
import { lineageOf } from './content.js';
import { nextVersion, type Amendment, type Authority } from './next-version.js';
import { assertIndexCurrent, recover } from './recover.js';
import type { VersionToSeal } from './seal-record.js';

export interface RevisionRequest extends Amendment {
  readonly code: string;
  /** The version that the reviser was looking at. If there is a later one, nothing is changed. */
  readonly expectedVersion?: number;
  /** The row of the table that asked for it. */
  readonly at?: Place;
}

export interface Revision extends Authority {
  readonly requests: readonly RevisionRequest[];
  /** Who asks, as the log names them. */
  readonly actor: string;
}

export interface RevisionResult {
  readonly id: string;
  readonly status: 'accepted' | 'rejected';
  readonly findings: readonly Finding[];
  readonly records: readonly { code: string; version: number; access: Access; withdrawn: boolean }[];
}

interface Planned {
  readonly version: RecordVersion;
  readonly submission: Digest;
  readonly previous: Digest;
  /** The package that holds each file, by path. */
  readonly holders: readonly (readonly [string, Digest | undefined])[];
}

function findHeld(
  request: RevisionRequest,
  held: HeldVersion | undefined,
  seen: Set<string>,
  findings: Findings,
): HeldVersion | undefined {
  const { code, at, expectedVersion } = request;
  const where = { ...at, record: code };
  if (!held) {
    findings.error(
      'code-form',
      'record.not-held',
      text('馆藏中没有此档号。', 'The archive holds no record with this archival code.'),
      where,
    );
  } else if (seen.has(held.record.code)) {
    findings.error(
      'duplicates',
      'record.duplicate',
      text(
        '此档号出现了不止一次。请合并为一行。',
        'This archival code is given more than once. Put its changes in one row.',
      ),
      where,
    );
  } else if (expectedVersion !== undefined && expectedVersion !== held.version) {
    throw new Overtaken(code);
  } else {
    seen.add(held.record.code);
    return held;
  }
  return undefined;
}

async function* toSeal(planned: AsyncIterable<Planned>): AsyncGenerator<VersionToSeal> {
  for await (const { holders, ...rest } of planned) {
    const holderOf = new Map(holders);
    yield {
      ...rest,
      originOf({ path }) {
        const holder = holderOf.get(path);
        if (!holder) throw new Error(`The package ${rest.previous} does not have its file ${path}`);
        return { package: holder };
      },
    };
  }
}

async function attempt(
  gateway: Gateway,
  revision: Revision,
  scratch: string,
  progress: Progress,
): Promise<RevisionResult> {
  const [id, received, findings] = [newId(), timestamp(), new Findings()];
  const planned = createSpool<Planned>(join(scratch, 'planned.jsonl'));
  const records: RevisionResult['records'][number][] = [];
  const seen = new Set<string>();
  for await (const batch of inBatches(revision.requests, 250)) {
    const current = await currentVersions(
      gateway.db,
      batch.map(({ code }) => code),
    );
    for (const request of batch) {
      const held = findHeld(request, current.get(codeKey(request.code)), seen, findings);
      if (!held) continue;
      const version = nextVersion(gateway.profiles, held, request, revision, findings);
      progress(text('正在检查', 'Checking'), seen.size, revision.requests.length);
      if (findings.hasErrors) continue;
      const { submission, holderOf } = await lineageOf(gateway, held);
      const { record, withdrawn } = version;
      await planned.add({
        version,
        submission,
        previous: held.digest,
        holders: record.files.map((file) => [file.path, holderOf(file)]),
      });
      records.push({
        code: record.code,
        version: version.version,
        access: accessOf(record.markers),
        withdrawn,
      });
    }
  }
  if (findings.hasErrors) return { id, status: 'rejected', findings: findings.list, records: [] };
  const info = { actor: revision.actor, reason: revision.reason, received, serials: [] };
  await commitChange(
    gateway,
    { id, info, versions: toSeal(planned.read()), count: records.length },
    progress,
  );
  return { id, status: 'accepted', findings: findings.list, records };
}

function assertWords(value: string, most: number, zh: string, en: string): void {
  if (value.trim() !== '' && value.length <= most && illegalCharacter(value) === undefined) return;
  throw new GatewayError(
    'usage',
    `请填写${zh}：1 至 ${most} 个字符，不含控制字符。`,
    `Give ${en}: 1 to ${most} characters, none of them a control character.`,
  );
}

/** Seals a new version of each record, all in one commit or none. */
export async function revise(
  gateway: Gateway,
  revision: Revision,
  progress = NO_PROGRESS,
): Promise<RevisionResult> {
  assertWords(revision.reason, 2000, '修改理由', 'the reason');
  assertWords(revision.by, 200, '修改人', "the reviser's name");
  if (revision.requests.length === 0)
    throw new GatewayError('usage', '没有指定任何档案。', 'No record was named.');
  // Revisions take turns, and each is laid on the latest version, so none can undo another unseen.
  return withLock(gateway.locks, 'revision', async () => {
    await gateway.clearTemporaryFiles();
    await assertIndexCurrent(gateway);
    await recover(gateway);
    return retryIfOvertaken(gateway, (scratch) => attempt(gateway, revision, scratch, progress));
  });
}
