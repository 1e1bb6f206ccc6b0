import type { Digest } from '../common/digest.js';
import type { CommitManifest } from '../envelope/manifest.js';
import type { Channel } from '../store/tables/core.js';
import type { PublishedRow } from '../store/tables/publication.js';

/** A package as it lies in the store. */
export interface StoredPackage {
  /** The digest of its package.xml. */
  readonly digest: Digest;
  /** The size and digest of the whole zip. */
  readonly size: number;
  readonly zipDigest: Digest;
}

/** Stands in the index for the digest of a link's zip, where a rebuild found the zip damaged. */
export const UNKNOWN_DIGEST: Digest = 'sha256:';

/** One line of records.jsonl: a record package that a commit brings into force. */
export interface SealedRecord extends StoredPackage {
  readonly code: string;
  readonly version: number;
  /** Its key in the store. */
  readonly package: string;
}

/** What commit.json says of the transfer that a commit accepts. */
export interface TransferInfo {
  readonly agency: string;
  /** The agency's own id and title for it. */
  readonly id: string;
  readonly title: string;
  readonly digest: Digest;
  readonly recordCount: number;
  readonly byteCount: number;
  readonly channel: Channel;
  readonly uploadName: string;
  readonly uploadSize: number;
  readonly approvedBy?: string;
}

/** What a person decided when packages were found lost, or named by no link. Every later rebuild follows it. */
export interface Settlement {
  /** The links and the record packages (by key) that are given up. */
  readonly lostLinks: readonly number[];
  readonly lostPackages: readonly string[];
  /** Versions that count as withdrawn, because what was lost may have closed the record. */
  readonly withheld: readonly (readonly [code: string, version: number])[];
  /** What harvesters had been told that no package shows any more. */
  readonly deleted: readonly FormerEntry[];
}

export type FormerEntry = Omit<PublishedRow, 'position' | 'dc'>;

/** commit.json. */
export interface CommitInfo {
  readonly format: 1;
  /** The attempt that sealed it, which its record packages bear in their names. */
  readonly attempt: string;
  /** Who asked for it, as the log names them, and why. */
  readonly actor: string;
  readonly reason?: string;
  /** When the transfer arrived, or the revision was asked for. */
  readonly received: string;
  readonly transfer?: TransferInfo;
  /** The last running number that it used in each scope. */
  readonly serials: readonly (readonly [scope: string, last: number])[];
  readonly settlement?: Settlement;
}

/** A link of the chain, with what the index needs of it. */
export interface Commit extends StoredPackage {
  readonly kind: CommitManifest['kind'];
  readonly header: CommitManifest['commit'];
  readonly info: CommitInfo;
  /** For a transfer: the text of report.json and receipt.xml. */
  readonly report?: string;
  readonly receipt?: string;
}
