import { safeSegment } from '../envelope/paths.js';
import type { ArchivalRecord } from '../profiles/record.js';

// Where things lie in the package store and inside the archive's own packages. docs/package-formats.md is the
// public description. The store's own folders start with an underscore, which no fonds folder does.

export const CHAIN_FOLDER = '_chain/';
export const PENDING_FOLDER = '_pending/';
export const SET_ASIDE_FOLDER = '_set-aside/';

/** The description is payload too: `sha256sum -c` then covers it, and has a line to check in a bag without content. */ /** The occasion on which the packages of an attempt that did not commit are set aside. */
export const INTERRUPTED = 'interrupted';

export const RECORD_FILES = {
  content: 'data/content/',
  record: 'data/metadata/record.xml',
  premis: 'data/metadata/premis.xml',
  evidence: 'evidence/package.xml',
} as const;

export const COMMIT_FILES = {
  commit: 'commit.json',
  records: 'records.jsonl',
  report: 'report.json',
  receipt: 'receipt.xml',
  manifest: 'submission/package.xml',
  submitted: 'submission/files/',
  chain: 'trust/chain.pem',
  crls: 'trust/crls.pem',
  remembered: 'remembered.jsonl',
} as const;

export function recordFolder({ fonds, category, year, code }: ArchivalRecord): string {
  return [fonds, category, year, code].map(safeSegment).join('/');
}

/** The name of a version's bag. */
export function bagName(code: string, version: number): string {
  return `${safeSegment(code)}.v${version}`;
}

/** The attempt is part of the key, so that no attempt can collide with another's packages. */
export function recordKey(record: ArchivalRecord, version: number, attempt: string): string {
  return `${recordFolder(record)}/v${version}.${attempt}.zip`;
}

/** The key of a link in the chain. There is one for each number, so the chain cannot fork. */
export function commitKey(sequence: number): string {
  return `${CHAIN_FOLDER}${String(sequence).padStart(9, '0')}.zip`;
}

/** The number of the link that belongs at a key, if any does. */
export function sequenceOf(key: string): number | undefined {
  const sequence = Number(/(\d+)\.zip$/.exec(key)?.[1]);
  return sequence > 0 && commitKey(sequence) === key ? sequence : undefined;
}

/** Where a file goes that no longer counts. The suffix keeps it from being taken for a package in force. */
export function setAsideKey(key: string, occasion: string): string {
  return `${SET_ASIDE_FOLDER}${occasion}/${key}.aside`;
}

/** A key as reports give it, wherever the store really is. */
export function publicPath(key: string): string {
  return `packages-out/${key}`;
}
