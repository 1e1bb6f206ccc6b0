import type { Findings, Place } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import type { Level } from '../profile.js';

interface Numbered {
  readonly number: number;
  readonly code: string;
  readonly at: Place;
}

interface RunningNumbers {
  add(level: Level, key: string, code: string, at: Place): void;
  finish(): void;
}

/**
 * Finds gaps among codes that differ only in their last number. A series may begin anywhere, as its start may
 * have come in an earlier transfer.
 */
export function createRunningNumbers(findings: Findings): RunningNumbers {
  const series = new Map<string, Numbered[]>();
  return {
    add(level, key, code, at) {
      const digits = /(?<!\d)\d{1,9}$/u.exec(key.slice(-10))?.[0];
      if (digits === undefined) return;
      findings.examined('running-numbers');
      const stem = `${level} ${key.slice(0, -digits.length)}`;
      const numbered = { number: Number(digits), code, at };
      const members = series.get(stem);
      if (members) members.push(numbered);
      else series.set(stem, [numbered]);
    },
    finish() {
      for (const members of series.values()) {
        members.sort((one, other) => one.number - other.number);
        for (const [index, member] of members.entries()) {
          const before = members[index - 1];
          if (before && member.number > before.number + 1) reportGap(before, member, findings);
        }
      }
    },
  };
}

function reportGap(before: Numbered, after: Numbered, findings: Findings): void {
  const [from, to] = [before.number + 1, after.number - 1];
  const missing = from === to ? String(from) : `${from}–${to}`;
  const messages = text(
    `流水号不连续：${excerpt(before.code)} 之后是 ${excerpt(after.code)}，缺第 ${missing} 号。请确认没有遗漏。`,
    `The running numbers have a gap: ${excerpt(after.code)} follows ${excerpt(before.code)}, with no ${missing}. Check that nothing was left out.`,
  );
  findings.warning('running-numbers', 'record.gap', messages, { ...after.at, record: after.code });
}
