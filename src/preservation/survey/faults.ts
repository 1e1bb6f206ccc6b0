import type { CheckId } from '../../common/checks.js';
import type { Finding, FindingCode } from '../../common/findings.js';
import type { Text } from '../../common/text.js';

/** A finding about the store. `path` is the stored file, in packages-out or in a replica. */
export interface StoreFinding extends Finding {
  /** The location of the replica that it is about. */
  readonly replica?: string;
  /** The files inside the package that differ. */
  readonly files?: readonly string[];
  /** It was put right, and is a warning for that reason. */
  readonly repaired?: true;
}

export type About = Omit<StoreFinding, 'code' | 'severity' | 'check' | 'messages'>;

const CHECK_OF = {
  'package.damaged': 'digests',
  'package.missing': 'files-present',
  'package.unexpected': 'stray-files',
  'package.unknown-seal': 'signature',
  'package.chain-broken': 'package-structure',
  'package.head-mismatch': 'package-structure',
  'package.head-not-noted': 'package-structure',
  'package.given-up': 'files-present',
  'package.store-unavailable': 'files-present',
  'package.replica-behind': 'files-present',
  'record.previous-mismatch': 'package-structure',
  'record.reference-broken': 'files-present',
  'record.index-differs': 'process-history',
  'catalogue.index-behind': 'process-history',
  'catalogue.index-differs': 'process-history',
} as const satisfies Record<FindingCode, CheckId>;

type Code = keyof typeof CHECK_OF;

export function fault(code: Code, messages: Text, about: About = {}): StoreFinding {
  return { code, severity: 'error', check: CHECK_OF[code], messages, ...about };
}

export function caution(code: Code, messages: Text, about: About = {}): StoreFinding {
  return { ...fault(code, messages, about), severity: 'warning' };
}

export const isError = ({ severity }: Finding): boolean => severity === 'error';
