import type { Generated } from 'kysely';
import type { Digest } from '../../common/digest.js';

// Times are text in the form of `timestamp()`, flags are 0 or 1, and structures are JSON text, so that
// SQLite and PostgreSQL hold the same values.

export type TransferStatus = 'received' | 'checking' | 'awaiting-review' | 'accepted' | 'rejected' | 'failed';
export type Channel = 'api' | 'console' | 'drop' | 'local';
export type Access = 'open' | 'controlled' | 'closed';

export interface CoreTables {
  agencies: { code: string; name: string; fonds: string; token_hash: string; created: string };
  agency_certificates: {
    agency: string;
    fingerprint: string;
    pem: string;
    added: string;
    retired: string | null;
  };
  transfers: {
    id: string;
    /** The agency that sent it: the token's, or the one whose signature it bears. */
    agency: string | null;
    channel: Channel;
    status: TransferStatus;
    received: string;
    decided: string | null;
    upload_name: string;
    upload_size: number;
    attempts: Generated<number>;
    retry_at: string | null;
    /** Why the last attempt failed, as `Text`. For staff only: it may name the server's paths. */
    failure: string | null;
    /** `{ state: Text, done?, total? }` while it is being checked. */
    progress: string | null;
    /** The member of staff who accepted it, where transfers are reviewed. */
    approved_by: string | null;
    /** The agency's own id and title for it. */
    transfer_id: string | null;
    title: string | null;
    digest: Digest | null;
    record_count: number | null;
    byte_count: number | null;
    /** For a package sent again: the transfer that first brought it. */
    same_as: string | null;
  };
  reports: { id: string; report: string; receipt: string | null };
  commits: {
    sequence: number;
    id: string;
    kind: 'transfer' | 'revision';
    attempt: string;
    sealed: string;
    digest: Digest;
    size: number;
    zip_digest: Digest;
  };
  /** The current state of each record. `key` is the `codeKey` of its archival code. */
  records: {
    key: string;
    code: string;
    version: number;
    agency: string;
    profile: string;
    level: 'volume' | 'item';
    fonds: string;
    category: string;
    year: string;
    title: string;
    access: Access;
    withdrawn: number;
    bytes: number;
  };
  versions: {
    key: string;
    version: number;
    /** The commit that names it. */
    sequence: number;
    action: string;
    /** Its key in the package store. */
    package: string;
    digest: Digest;
    size: number;
    zip_digest: Digest;
    /** A `RecordVersion`. */
    data: string;
  };
  serials: { scope: string; last: number };
  state: { name: string; value: string };
  log: {
    id: Generated<number>;
    time: string;
    actor: string;
    action: string;
    subject: string;
    detail: string;
  };
}
