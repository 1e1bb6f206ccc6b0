import type { Progress } from '../../common/progress.js';
import type { Gateway } from '../../home/gateway.js';
import type { RecordVersion } from '../../store/versions.js';
import type { Certificate } from '../../trust/certificate.js';
import type { Head, NotedHead } from '../head.js';
import type { Chain } from '../survey/chain.js';
import type { StoreFinding } from '../survey/faults.js';
import type { Ledger } from '../survey/ledger.js';
import type { Place } from '../survey/places.js';
import { scopeOf } from '../survey/scope.js';

/** What a person has decided about the things that stop a rebuild. */
export interface Decisions {
  /** Go on without the links and record packages of which no usable copy is left. */
  readonly acceptLoss?: boolean;
  /** Take into the chain the record packages that nothing names, where the archive sealed them and they fit. */
  readonly adopt?: boolean;
  /** Move aside what nothing names, and is not adopted. */
  readonly setAside?: boolean;
  /** Read only the description in each record package, and go on where only other files are damaged. */
  readonly skipContent?: boolean;
}

export interface RebuildOptions extends Decisions {
  /** Who asks, as the log names them. */
  readonly actor: string;
  readonly reason?: string;
  /** A head that was noted elsewhere. */
  readonly head?: Head;
  readonly progress?: Progress;
}

/** What the steps of one rebuild share. */
export interface Job {
  readonly gateway: Gateway;
  readonly options: RebuildOptions;
  readonly scratch: string;
  /** The store first, then the replicas that can be read. */
  readonly places: readonly [Place, ...Place[]];
  readonly note?: NotedHead;
  readonly seals: readonly Certificate[];
  readonly chain: Chain;
  readonly ledger: Ledger;
  /** Any error among them stops the rebuild. */
  readonly findings: StoreFinding[];
}

/** Notes something that stops the rebuild, unless a person has decided about it. */
export function obstacle({ findings }: Job, finding: StoreFinding, decided: boolean | undefined): void {
  findings.push(decided ? { ...finding, severity: 'warning' } : finding);
}

export function describe({ gateway, ledger }: Job, packageKey: string, version: RecordVersion): void {
  ledger.describe(packageKey, { data: JSON.stringify(version), scope: scopeOf(gateway, version) });
}
