import type { Finding, Findings } from '../common/findings.js';
import type { Limits } from '../common/limits.js';
import type { Digest } from '../common/digest.js';
import type { Header } from '../envelope/manifest.js';
import type { Certificate, CertificateSummary } from '../trust/certificate.js';
import type { Judgement, TrustStore } from '../trust/judge.js';

export interface VerifyOptions {
  /** The file's name, for the findings and the explanation. */
  readonly name: string;
  readonly limits: Limits;
  readonly store: TrustStore;
  /**
   * Who may sign as the archive: its seals, or an authority (also in `store`) that issues them. Left out,
   * anyone whom `store` trusts may.
   */
  readonly seals?: readonly Certificate[];
  readonly scratch?: string;
  readonly onProgress?: (bytesDone: number, bytesInAll: number) => void;
}

/** One run of `verify`: what it was given, and what it has found so far. */
export interface Job extends VerifyOptions {
  readonly findings: Findings;
  readonly now: Date;
}

export interface TimestampReport {
  readonly intact: boolean;
  readonly trusted: boolean;
  readonly time?: string;
  readonly authority?: CertificateSummary;
}

export interface SignatureReport {
  /** The archive's seal, an agency's signature, that of any other XML, or an EEP's: current, lock, earlier layer. */
  readonly role: 'seal' | 'agency' | 'document' | 'eep' | 'eep-lock' | 'eep-earlier';
  /** The signed file, or the signature's id in an EEP. */
  readonly path: string;
  readonly outcome: 'valid' | 'invalid' | 'cannot-be-verified';
  readonly intact: boolean;
  readonly trusted: boolean;
  /** Why it is trusted: the certificate itself is, an authority issued it, or a trusted seal covers it. */
  readonly trustedBy?: 'certificate' | 'authority' | 'seal';
  readonly algorithm?: string;
  readonly weak: boolean;
  readonly certificate?: CertificateSummary;
  /** Leaf first. */
  readonly chain: readonly CertificateSummary[];
  readonly revocation: Judgement['revocation'];
  /** When the signer says that it signed. */
  readonly claimedTime?: string;
  /** The moment at which the certificate was judged, and on whose word that moment rests. */
  readonly judgedAt?: string;
  readonly timeSource?: 'timestamp' | 'seal' | 'signer' | 'now';
  readonly timestamp?: TimestampReport;
}

export interface PackageSubject {
  readonly kind: 'package';
  readonly header: Header;
  /** The digest of package.xml, by which receipts and other packages name this one. */
  readonly digest: Digest;
  readonly files: {
    readonly listed: number;
    readonly matching: number;
    readonly differing: readonly string[];
  };
}

/** What the file turned out to be. Its details are only as good as its signature. */
export type Subject =
  | PackageSubject
  | { readonly kind: 'manifest'; readonly header: Header; readonly digest: Digest }
  | { readonly kind: 'receipt'; readonly fields: Readonly<Partial<Record<ReceiptField, string>>> }
  | { readonly kind: 'eep'; readonly files: number }
  | { readonly kind: 'xml'; readonly root: string }
  | { readonly kind: 'unreadable' };

export const RECEIPT_FIELDS = [
  'id',
  'archive',
  'agency',
  'transferId',
  'title',
  'status',
  'received',
  'decided',
  'submission',
  'recordCount',
  'byteCount',
] as const;
type ReceiptField = (typeof RECEIPT_FIELDS)[number];

export interface Examined {
  readonly subject: Subject;
  readonly signatures: readonly SignatureReport[];
}

/** Plain data: it can be stored, or sent as JSON. */
export interface Verification extends Examined {
  /** It is signed, every signature verifies, and every file is as listed. */
  readonly intact: boolean;
  /** Every signature was made with a certificate that is trusted for it, and was good at the time. */
  readonly trusted: boolean;
  readonly name: string;
  readonly verifiedAt: string;
  readonly findings: readonly Finding[];
}

export const UNREADABLE: Examined = { subject: { kind: 'unreadable' }, signatures: [] };
