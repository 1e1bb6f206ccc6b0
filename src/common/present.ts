import type { Finding } from './findings.js';
import { excerpt, type Lang } from './text.js';

export interface PresentedFinding extends Finding {
  /** The place and the fault, in one language. */
  readonly message: string;
}

/** Where a finding lies, in words: `目录.xlsx, sheet 照片, row 4, column C, record X034-…`. */
export function placeOf(finding: Finding, lang: Lang): string {
  const { path, sheet, row, column, line, record } = finding;
  const zh = lang === 'zh';
  const parts: string[] = [];
  if (path !== undefined) parts.push(excerpt(path, 200));
  if (sheet !== undefined) parts.push(zh ? `工作表“${excerpt(sheet)}”` : `sheet "${excerpt(sheet)}"`);
  if (row !== undefined) parts.push(zh ? `第 ${row} 行` : `row ${row}`);
  else if (line !== undefined) parts.push(zh ? `第 ${line} 行` : `line ${line}`);
  if (column !== undefined) parts.push(zh ? `${column} 列` : `column ${column}`);
  if (record !== undefined) parts.push(zh ? `档号 ${excerpt(record)}` : `record ${excerpt(record)}`);
  return parts.join(zh ? '，' : ', ');
}

/** A finding as JSON gives it. */
export function presentFinding(finding: Finding, lang: Lang): PresentedFinding {
  const place = placeOf(finding, lang);
  const lead = place === '' ? '' : `${place}${lang === 'zh' ? '：' : ': '}`;
  return { ...finding, message: `${lead}${finding.messages[lang]}` };
}

export const SEVERITIES = {
  error: { zh: '错误', en: 'error' },
  warning: { zh: '提醒', en: 'warning' },
} as const;

/** A finding as a terminal gives it. */
export function findingLine(finding: Finding, lang: Lang): string {
  return `[${SEVERITIES[finding.severity][lang]}] ${presentFinding(finding, lang).message} (${finding.code})`;
}

/** A number of bytes, rounded for reading. */
export function formatBytes(bytes: number): string {
  const units = ['B', 'KB', 'MB', 'GB', 'TB', 'PB'];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${power === 0 ? bytes : (bytes / 1024 ** power).toFixed(1)} ${units[power] ?? ''}`;
}
