import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from '../../home/gateway.js';
import type { Certificate } from '../../trust/certificate.js';
import type { Chain } from '../survey/chain.js';
import type { Meter } from '../survey/copies.js';
import { isError, type StoreFinding } from '../survey/faults.js';
import type { Ledger } from '../survey/ledger.js';
import type { Place } from '../survey/places.js';
import type { AuditTally } from './results.js';

/** A place, and the newest link that it should have. A replica that is behind is told so once, not file by file. */
export interface AuditedPlace extends Place {
  readonly covers: number;
}

/** What the steps of one audit share. */
export interface Run {
  readonly id: string;
  readonly gateway: Gateway;
  readonly repair: boolean;
  readonly places: readonly AuditedPlace[];
  readonly chain: Chain;
  readonly ledger: Ledger;
  readonly seals: readonly Certificate[];
  /** The newest link that the index had when the audit began. */
  readonly indexed: number;
  readonly meter: Meter;
}

export interface Gathered {
  readonly tally: AuditTally;
  readonly findings: StoreFinding[];
}

/** Past this many of a severity, findings are counted but not listed. */
const LISTED = 10_000;

export function gather({ tally, findings }: Gathered, found: Iterable<StoreFinding>): void {
  for (const finding of found) {
    if (finding.repaired) tally.repaired += 1;
    if ((isError(finding) ? ++tally.errors : ++tally.warnings) <= LISTED) findings.push(finding);
  }
}

/** Checking a seal costs about as much as hashing this, so a small package is charged as much. */
const SMALLEST_CHARGE = 128 * 1024;

/** A meter that keeps reading to a rate, where one is given. */
export function meterOf(tally: AuditTally, bytesPerSecond?: number, signal?: AbortSignal): Meter {
  let due = 0;
  return async (bytes) => {
    signal?.throwIfAborted();
    tally.bytes += bytes;
    if (bytesPerSecond === undefined) return;
    const now = performance.now();
    due = Math.max(due, now) + (1000 * Math.max(bytes, SMALLEST_CHARGE)) / bytesPerSecond;
    await sleep(due - now, undefined, { signal });
  };
}
