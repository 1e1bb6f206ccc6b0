import type { CheckId } from '../../common/checks.js';
import type { FindingCode } from '../../common/findings.js';
import { text, type Text } from '../../common/text.js';

/** A fault in one value. Its words follow the element's name and the value. */
export interface Problem {
  readonly check: CheckId;
  readonly code: FindingCode;
  readonly severity: 'error' | 'warning';
  readonly text: Text;
  readonly suggestion?: string;
}

/** A value in its normal form or, where it has none, as it was written. */
export interface Reading {
  readonly value: string;
  readonly problem?: Problem;
}

export function problem(
  check: CheckId,
  code: FindingCode,
  zh: string,
  en: string,
  suggestion?: string,
): Problem {
  return { check, code, severity: 'error', text: text(zh, en), suggestion };
}

export function asWarning(fault: Problem): Problem {
  return { ...fault, severity: 'warning' };
}
