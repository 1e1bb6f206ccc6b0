import { CHECKS, type CheckId, type Property } from './checks.js';
import type { Text } from './text.js';

export type FindingCode =
  `${'package' | 'signature' | 'certificate' | 'file' | 'catalogue' | 'element' | 'record'}.${string}`;

/** A place in a package: a file, and in it a line, or a sheet, row and column. Numbers count from 1. */
export interface Place {
  readonly path?: string;
  readonly line?: number;
  readonly sheet?: string;
  readonly row?: number;
  /** The column as a spreadsheet letters it: `A`, `AB`. */
  readonly column?: string;
}

export interface Where extends Place {
  /** The record's archival code (档号). */
  readonly record?: string;
  /** The element's number, or its field name. */
  readonly element?: string;
  /** What was probably meant. */
  readonly suggestion?: string;
}

export interface Finding extends Where {
  readonly code: FindingCode;
  readonly severity: 'error' | 'warning';
  readonly check: CheckId;
  /** Says what was found, in which element or file, and what would be right. */
  readonly messages: Text;
}

export interface CheckResult {
  readonly id: CheckId;
  readonly property: Property;
  readonly outcome: 'passed' | 'failed' | 'not-run';
  /** How many things the check examined, and how many it should have but could not. */
  readonly examined: number;
  readonly skipped: number;
  readonly errors: number;
  readonly warnings: number;
  /** Why things were skipped. */
  readonly reason?: Text;
}

interface Tally {
  examined: number;
  skipped: number;
  errors: number;
  warnings: number;
  reason?: Text;
}

/** Past these, findings are counted but not listed, so that a report has a bounded size. */
const LISTED = { errors: 50_000, warningsOfOneCause: 1_000, warnings: 20_000 } as const;

/** Collects what the checks found, and what each examined. Bad input ends up here, never in an exception. */
export class Findings {
  readonly list: Finding[] = [];
  errorCount = 0;
  /** How many findings were counted but not listed. */
  omitted = 0;
  readonly #tallies = new Map<CheckId, Tally>();
  readonly #warningsByCause = new Map<string, number>();
  #listedWarnings = 0;

  error(check: CheckId, code: FindingCode, messages: Text, where: Where = {}): void {
    this.add({ code, severity: 'error', check, messages, ...where });
  }

  warning(check: CheckId, code: FindingCode, messages: Text, where: Where = {}): void {
    this.add({ code, severity: 'warning', check, messages, ...where });
  }

  add(finding: Finding): void {
    const tally = this.#tally(finding.check);
    let listed: boolean;
    if (finding.severity === 'error') {
      tally.errors += 1;
      listed = ++this.errorCount <= LISTED.errors;
    } else {
      tally.warnings += 1;
      const cause = `${finding.code} ${finding.element ?? ''}`;
      const seen = (this.#warningsByCause.get(cause) ?? 0) + 1;
      listed = seen <= LISTED.warningsOfOneCause && ++this.#listedWarnings <= LISTED.warnings;
      if (listed) this.#warningsByCause.set(cause, seen);
    }
    if (listed) this.list.push(finding);
    else this.omitted += 1;
  }

  /** Notes that a check looked at some things, whatever it found. */
  examined(check: CheckId, count = 1): void {
    this.#tally(check).examined += count;
  }

  /** Notes that a check could not look at some things that it applies to. */
  skipped(check: CheckId, reason: Text, count = 1): void {
    const tally = this.#tally(check);
    tally.skipped += count;
    tally.reason ??= reason;
  }

  get hasErrors(): boolean {
    return this.errorCount > 0;
  }

  /** One result for every check. A check passes only if it examined something and skipped nothing. */
  checks(): CheckResult[] {
    return (Object.keys(CHECKS) as CheckId[]).map((id) => {
      const tally = this.#tally(id);
      const complete = tally.examined > 0 && tally.skipped === 0;
      const outcome = tally.errors > 0 ? 'failed' : complete ? 'passed' : 'not-run';
      return { id, property: CHECKS[id].property, outcome, ...tally };
    });
  }

  #tally(check: CheckId): Tally {
    let tally = this.#tallies.get(check);
    if (!tally) this.#tallies.set(check, (tally = { examined: 0, skipped: 0, errors: 0, warnings: 0 }));
    return tally;
  }
}
