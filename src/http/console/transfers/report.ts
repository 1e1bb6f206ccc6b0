import { CHECKS, PROPERTIES } from '../../../common/checks.js';
import type { CheckResult } from '../../../common/findings.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { excerpt } from '../../../common/text.js';
import { byProperty, OUTCOMES } from '../../../intake/report/words.js';
import { inWorker } from '../turns.js';
import { findingList } from '../view/findings.js';
import { badge, card, count, link, pager, type Tone } from '../view/widgets.js';
import { numberIn, type Visit } from '../visit.js';
import {
  viewReport,
  type FindingGroup,
  type Part,
  type ReportSource,
  type ReportView,
} from './report-view.js';

/** A longer report would take too long to parse on the main thread. */
const LONG_REPORT = 1_000_000;
const TONES: Readonly<Record<CheckResult['outcome'], Tone>> = {
  passed: 'good',
  failed: 'bad',
  'not-run': 'quiet',
};

/** The part of a report that the address asks for. `id` is that of its row. */
export async function loadReport(visit: Visit, source: ReportSource, id: string): Promise<ReportView> {
  const { gateway, query } = visit;
  const part: Part = {
    by: query('by') === 'record' ? 'record' : 'cause',
    group: numberIn(visit, 'group'),
    page: numberIn(visit, 'page') ?? 1,
  };
  const stored = await gateway.db
    .selectFrom('dryRun' in source ? 'dry_runs' : 'reports')
    .select(({ fn }) => fn<number>('octet_length', ['report']).as('bytes'))
    .where('id', '=', id)
    .executeTakeFirst();
  return (stored?.bytes ?? 0) > LONG_REPORT
    ? inWorker(visit, viewReport, { source, part })
    : viewReport.run(gateway, { source, part }, new AbortController().signal);
}

function checkItem({ lang }: Visit, { id, outcome, examined, reason }: CheckResult): Html {
  return html`<li>
    <span
      >${CHECKS[id].name[lang]}
      ${outcome === 'not-run' && reason && html`<span class="minor">${reason[lang]}</span>`}</span
    >
    <span class="outcome ${TONES[outcome]}"
      >${OUTCOMES[outcome][lang]}${examined > 0 && ` · ${count(examined)}`}</span
    >
  </li>`;
}

/** The four properties (四性), each with its checks folded away. */
export function propertiesCard(visit: Visit, { checks }: ReportView): HtmlChild {
  const { say, lang } = visit;
  const passed = (own: readonly CheckResult[]): string => {
    const size = own.filter(({ outcome }) => outcome === 'passed').length;
    return say(`${own.length} 项中 ${size} 项通过`, `${size} of ${own.length} passed`);
  };
  const sections = byProperty(checks).map(
    ({ property, outcome, checks: own }) =>
      html`<details>
        <summary>
          ${PROPERTIES[property][lang]}
          <span class="id">${passed(own)}</span> ${badge(TONES[outcome], OUTCOMES[outcome][lang])}
        </summary>
        <ul class="checks">
          ${own.map((check) => checkItem(visit, check))}
        </ul>
      </details>`,
  );
  const hint = say(
    '“未执行”表示没有可检的对象或未能检完，不表示通过。',
    '"Not run" means nothing, or not everything, was examined. It is not a pass.',
  );
  return (
    checks.length > 0 &&
    card(say('四性检测', 'The four properties'), sections, html`<p class="hint">${hint}</p>`)
  );
}

function tally({ say }: Visit, { errors, warnings }: { errors: number; warnings: number }): HtmlChild {
  const plural = (number: number, noun: string): string =>
    `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
  return [
    errors > 0 && badge('bad', say(`${count(errors)} 处错误`, plural(errors, 'error'))),
    warnings > 0 && badge('warn', say(`${count(warnings)} 条提醒`, plural(warnings, 'warning'))),
  ];
}

function groupName({ say, lang }: Visit, { findings: [first] }: FindingGroup, by: Part['by']): string {
  if (!first) return '';
  if (by === 'cause') return [CHECKS[first.check].name[lang], first.element].filter(Boolean).join(' · ');
  const row = first.row ?? first.line;
  const place = [first.path, row && say(`第 ${row} 行`, `row ${row}`)].filter(Boolean).join(' · ');
  return excerpt(first.record ?? (place || say('整个移交包', 'The package as a whole')));
}

/** The findings, grouped by cause or by record, a page at a time. */
export function findingsCard(visit: Visit, view: ReportView, path: string): HtmlChild {
  const { say, href } = visit;
  const { groups, groupCount, omittedFindings, part, pages } = view;
  const { by, group: opened, page } = part;
  const address = (changes: Partial<Part>): string => `${href(path, { by, ...changes })}#findings`;
  const tab = (kind: Part['by'], words: string): Html =>
    html`<a href="${address({ by: kind })}" aria-current="${String(kind === by)}">${words}</a>`;
  const section = (group: FindingGroup): Html => {
    const size = group.errors + group.warnings;
    const more = !opened && size > group.findings.length;
    return html`<div class="group">
      <h3>${groupName(visit, group, by)} ${tally(visit, group)}</h3>
      ${findingList(visit, group.findings, by === 'record')}
      ${more && link(address({ group: group.number }), say(`查看全部 ${count(size)} 条`, `See all ${count(size)}`))}
    </div>`;
  };
  const omitted = say(
    `另有 ${count(omittedFindings)} 条因数量过多未列出。`,
    `${count(omittedFindings)} more were counted but not listed.`,
  );
  return (
    groupCount > 0 &&
    html`<section class="card" id="findings">
      <h2>${say('发现的问题', 'Findings')} ${tally(visit, view)}</h2>
      <nav class="switch" aria-label="${say('分组方式', 'Grouping')}">
        ${tab('cause', say('按原因', 'By cause'))} ${tab('record', say('按档案', 'By record'))}
      </nav>
      ${opened && html`<p>${link(address({}), say('‹ 返回全部分组', '‹ Back to all the groups'))}</p>`}
      ${groups.map(section)}
      ${pager(visit, { page, pages }, (other) => address({ group: opened, page: other }))}
      ${omittedFindings > 0 && html`<p class="hint">${omitted}</p>`}
    </section>`
  );
}
