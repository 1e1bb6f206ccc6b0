import type { Text } from '../common/text.js';
import { presentReport, type Report } from '../intake/report/report.js';
import { reportLines } from '../intake/report/words.js';
import type { Context } from './command.js';

/** Prints a report, with any further JSON members and lines, and sets the exit status by it. */
export function printReport(
  context: Context,
  report: Report,
  more: object = {},
  lines: readonly Text[] = [],
): void {
  const { lang } = context;
  if (report.status === 'rejected') context.markBad();
  if (report.status === 'failed') context.markUnfinished();
  context.result(context.json && { ...presentReport(report, lang), ...more }, () => [
    ...reportLines(report, lang),
    ...lines,
  ]);
}
