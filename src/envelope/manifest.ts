import type { Digest } from '../common/digest.js';

export const MANIFEST_NAME = 'package.xml';
export const PACKAGE_NAMESPACE = 'urn:archive-gateway:package:1';

/** Submissions use the first three roles; the archive's own packages use all. */
export type FileRole = 'catalogue' | 'content' | 'other' | 'metadata' | 'evidence' | 'bagit';

/** `<file>`: a file in the package. */
export interface ListedFile {
  /** Relative to package.xml, with forward slashes, in NFC. */
  readonly path: string;
  readonly role: FileRole;
  /** For a catalogue: its profile, and its encoding where that cannot be told from the bytes (Big5). */
  readonly profile?: string;
  readonly encoding?: string;
  readonly size: number;
  readonly digest: Digest;
}

/** `<reference>`: a content file that lies, at the same path, in an earlier package. */
export interface FileReference {
  readonly path: string;
  readonly size: number;
  readonly digest: Digest;
  /** The digest of the package that holds the file. */
  readonly package: Digest;
}

/** `<transfer>`: what an agency says of its submission. */
export interface TransferHeader {
  readonly id: string;
  readonly agency: string;
  readonly archive: string;
  readonly title: string;
  readonly created: string;
  readonly recordCount: number;
  readonly description?: string;
  /** `<correction>`: why the agency corrects records that it has already transferred. */
  readonly correction?: string;
}

/** `<record>`: which version of which record a package holds. */
export interface RecordHeader {
  readonly code: string;
  readonly version: number;
  readonly profile: string;
  readonly archive: string;
  readonly sealed: string;
  /** The digest of the submission that brought the record, or its latest correction. */
  readonly submission: Digest;
  /** The digest of the version before. */
  readonly previous?: Digest;
}

/** `<commit>`: a link in the archive's chain of transfers and revisions. */
export interface CommitHeader {
  /** The gateway's id for the transfer or revision. */
  readonly id: string;
  /** The place in the chain, from 1. */
  readonly sequence: number;
  readonly archive: string;
  readonly sealed: string;
  /** The digest of the link before. */
  readonly previous?: Digest;
}

interface Listing {
  readonly files: readonly ListedFile[];
}

export interface SubmissionManifest extends Listing {
  readonly kind: 'submission';
  readonly transfer: TransferHeader;
}

export interface RecordManifest extends Listing {
  readonly kind: 'record' | 'export';
  readonly record: RecordHeader;
  readonly references: readonly FileReference[];
}

export interface CommitManifest extends Listing {
  readonly kind: 'transfer' | 'revision';
  readonly commit: CommitHeader;
}

/** What package.xml says. */
export type Manifest = SubmissionManifest | RecordManifest | CommitManifest;

type WithoutFiles<T> = T extends unknown ? Omit<T, 'files'> : never;

/** A manifest less its files, which the writer lists. */
export type Header = WithoutFiles<Manifest>;

/** The children of each header element, in the order of package.xsd. */
export const HEADER_FIELDS = {
  transfer: ['id', 'agency', 'archive', 'title', 'created', 'recordCount', 'description', 'correction'],
  record: ['code', 'version', 'profile', 'archive', 'sealed', 'submission', 'previous'],
  commit: ['id', 'sequence', 'archive', 'sealed', 'previous'],
} as const;
