import { isDeepStrictEqual } from 'node:util';
import { Findings, type Place } from '../common/findings.js';
import { text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { ProcessEvent } from '../profiles/engine/assign.js';
import { reviseRecord } from '../profiles/engine/revise.js';
import type { Profiles } from '../profiles/profile.js';
import type { Markers } from '../profiles/record.js';
import { accessOf } from '../publish/access.js';
import type { RecordVersion } from '../store/versions.js';

/** What is to change in a record. */
export interface Amendment {
  /** An element's number, name or field name, to its new values; to none, to clear it. */
  readonly changes: ReadonlyMap<string, readonly string[]>;
  /** True withdraws the record from the catalogue, false restores it. */
  readonly withdrawn?: boolean;
}

/** Who revises, by name, and why. */
export interface Authority {
  readonly by: string;
  readonly reason: string;
}

/** The decisions that staff make most often. The markers that they set are read in every profile. */
export const DECISIONS = {
  open: { changes: new Map([['开放状态', ['开放']]]) },
  close: { changes: new Map([['开放状态', ['控制']]]) },
  declassify: { changes: new Map([['解密标识', ['已解密']]]) },
  withdraw: { changes: new Map(), withdrawn: true },
  restore: { changes: new Map(), withdrawn: false },
} as const satisfies Record<string, Amendment>;

function actionOf(before: Markers, after: Markers, withdrawn: boolean | undefined): ProcessEvent['action'] {
  if (withdrawn) return 'withdraw';
  if (!isDeepStrictEqual(before.declassification, after.declassification)) return 'declassify';
  return withdrawn === false || !isDeepStrictEqual(before.access, after.access) ? 'appraise' : 'revise';
}

/** The version that an amendment makes of a record. It is sound only if no error was found. */
export function nextVersion(
  profiles: Profiles,
  held: RecordVersion,
  amendment: Amendment & { at?: Place },
  { by, reason }: Authority,
  findings: Findings,
): RecordVersion {
  const { changes, withdrawn, at } = amendment;
  const before = held.record;
  const where = { ...at, record: before.code };
  const profile = profiles.get(before.profile);
  if (!profile && changes.size > 0) {
    const words = text(
      `该档案的元数据方案 ${before.profile} 已不在主目录中；请先放回。`,
      `The record's profile, ${before.profile}, is no longer in the home; put it back first.`,
    );
    findings.error('catalogue-readable', 'catalogue.unknown-profile', words, where);
  }
  // The process entry names the kind of change, which shows only once the change is made.
  const plain: ProcessEvent = { action: 'revise', by, byKind: 'person', time: timestamp(), reason };
  const found = new Findings();
  const revised = profile ? reviseRecord(profile, before, changes, plain, found) : before;
  for (const finding of found.list) findings.add({ ...at, ...finding });
  const event = { ...plain, action: actionOf(before.markers, revised.markers, withdrawn) };
  const record =
    profile && event.action !== 'revise'
      ? reviseRecord(profile, before, changes, event, new Findings())
      : revised;

  const next = {
    record,
    version: held.version + 1,
    agency: held.agency,
    withdrawn: withdrawn ?? held.withdrawn,
    history: [...held.history, event],
  };
  const markedOpen = accessOf({ ...record.markers, classification: [], declassification: [] }) === 'open';
  if (event.action === 'appraise' && markedOpen && (next.withdrawn || accessOf(record.markers) !== 'open')) {
    const words = text(
      '该档案虽标为开放，但因密级未解除或已撤出目录，仍不公开。',
      'The record is marked open, but stays unpublished: it is still classified, or withdrawn.',
    );
    findings.warning('classification', 'record.stays-closed', words, where);
  }
  return next;
}
