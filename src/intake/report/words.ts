import { CHECKS, PROPERTIES, type Property } from '../../common/checks.js';
import type { CheckResult } from '../../common/findings.js';
import { findingLine, formatBytes } from '../../common/present.js';
import { excerpt, text, type Lang, type Text } from '../../common/text.js';
import type { TransferStatus } from '../../store/tables/core.js';
import { DRY_RUN, type Report } from './report.js';

export const STATUSES: Readonly<Record<TransferStatus, Text>> = {
  received: text('已收到，等待检测', 'Received, waiting to be checked'),
  checking: text('正在检测', 'Being checked'),
  'awaiting-review': text(
    '检测通过，等待档案馆审核',
    'Passed the checks, waiting for the archive to accept it',
  ),
  accepted: text('已接收', 'Accepted'),
  rejected: text('已退回', 'Rejected'),
  failed: text('网关出错，将自动重试', 'The gateway failed, and will try again'),
};

export const OUTCOMES: Readonly<Record<CheckResult['outcome'], Text>> = {
  passed: text('通过', 'passed'),
  failed: text('未通过', 'failed'),
  'not-run': text('未执行', 'not run'),
};

export interface PropertyResult {
  readonly property: Property;
  /** Failed if any of its checks did; else passed if any did. */
  readonly outcome: CheckResult['outcome'];
  readonly checks: readonly CheckResult[];
}

/** The checks grouped by the four properties (四性). */
export function byProperty(all: readonly CheckResult[]): PropertyResult[] {
  return (Object.keys(PROPERTIES) as Property[]).map((property) => {
    const checks = all.filter((check) => check.property === property);
    const outcome = (['failed', 'passed'] as const).find((each) =>
      checks.some((check) => check.outcome === each),
    );
    return { property, outcome: outcome ?? 'not-run', checks };
  });
}

function propertyLine({ property, outcome, checks }: PropertyResult, lang: Lang): string {
  const names = (wanted: CheckResult['outcome']): string =>
    checks
      .filter((check) => check.outcome === wanted)
      .map(({ id }) => CHECKS[id].name[lang])
      .join(lang === 'zh' ? '、' : '; ');
  const [passed, failed, notRun] = [
    checks.filter((check) => check.outcome === 'passed').length,
    names('failed'),
    names('not-run'),
  ];
  const { zh, en } = PROPERTIES[property];
  const head = text(
    `  ${zh}：${OUTCOMES[outcome].zh}（${checks.length} 项中 ${passed} 项通过）`,
    `  ${en}: ${OUTCOMES[outcome].en} (${passed} of ${checks.length} checks passed)`,
  );
  const details = [
    failed && text(`未通过：${failed}`, `failed: ${failed}`),
    notRun && text(`未执行：${notRun}`, `not run: ${notRun}`),
  ];
  return [head[lang], ...details.flatMap((detail) => (detail ? [`      ${detail[lang]}`] : []))].join('\n');
}

const WARNINGS_OF_ONE_CAUSE = 3;

/** Every error, and a few warnings of each cause. */
function findingLines({ findings, omittedFindings }: Report, lang: Lang): string[] {
  const seen = new Map<string, number>();
  const shown = findings.filter(({ severity, code, element = '' }) => {
    const times = (seen.get(code + element) ?? 0) + 1;
    seen.set(code + element, times);
    return severity === 'error' || times <= WARNINGS_OF_ONE_CAUSE;
  });
  const more = findings.length - shown.length + omittedFindings;
  const rest = text(
    `……另有 ${more} 条同类信息（见 --json）。`,
    `… and ${more} more of the same kinds (see --json).`,
  );
  return [...shown.map((finding) => findingLine(finding, lang)), ...(more > 0 ? [rest[lang]] : [])];
}

function verdict({ id, status, findings, checks, records, transfer, failure }: Report): Text {
  // A transfer that staff return has an error that no check counted.
  const errors =
    checks.reduce((sum, check) => sum + check.errors, 0) ||
    findings.filter(({ severity }) => severity === 'error').length;
  const count = transfer?.recordCount ?? records.length;
  const [some, faults] = [
    `${count} record${count === 1 ? '' : 's'}`,
    `${errors} error${errors === 1 ? '' : 's'}`,
  ];
  if (status === 'accepted') {
    return id === DRY_RUN
      ? text(`检查通过：共 ${count} 条记录，没有错误。`, `Good: ${some}, and no errors.`)
      : text(`已接收：${count} 条记录已封装保存。`, `Accepted: ${some} sealed for preservation.`);
  }
  if (status === 'rejected') {
    return id === DRY_RUN
      ? text(`检查未通过：请改正上面的 ${errors} 处错误。`, `Not ready: fix the ${faults} above.`)
      : text(
          `已退回，档案均未入库：请改正上面的 ${errors} 处错误后重新提交。`,
          `Rejected, and no record was taken: fix the ${faults} above and send it again.`,
        );
  }
  return text(
    `${STATUSES[status].zh}。${failure?.zh ?? ''}`,
    `${STATUSES[status].en}. ${failure?.en ?? ''}`.trim(),
  );
}

/** A report for a clerk to read. The verdict comes last, where a terminal leaves it in view. */
export function reportLines(report: Report, lang: Lang): string[] {
  const { id, transfer, checks } = report;
  const heading: Text[] = [];
  if (transfer) {
    const [title, own, size] = [
      excerpt(transfer.title),
      excerpt(transfer.id),
      formatBytes(transfer.byteCount),
    ];
    heading.push(text(`移交：${title}（${own}，${size}）`, `Transfer: ${title} (${own}, ${size})`));
  }
  if (id !== DRY_RUN) heading.push(text(`接收编号：${id}`, `The gateway's id: ${id}`));
  const sections = [
    heading.map((line) => line[lang]),
    checks.length > 0 ? byProperty(checks).map((result) => propertyLine(result, lang)) : [],
    findingLines(report, lang),
    [verdict(report)[lang]],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines));
}
