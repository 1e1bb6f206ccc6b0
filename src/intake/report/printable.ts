import { CHECKS, PROPERTIES } from '../../common/checks.js';
import type { CheckResult } from '../../common/findings.js';
import { html, type Html, type HtmlChild } from '../../common/html.js';
import { formatBytes, presentFinding, SEVERITIES } from '../../common/present.js';
import { text, type Lang } from '../../common/text.js';
import { localTime } from '../../common/time.js';
import { printPage } from './print-page.js';
import { DRY_RUN, type Report } from './report.js';
import { byProperty, OUTCOMES, STATUSES, type PropertyResult } from './words.js';

interface Party {
  readonly code: string;
  readonly name: string;
}

export interface Parties {
  readonly archive?: Party;
  readonly agency?: Party;
}

type Say = (zh: string, en: string) => string;

const FINDINGS_PRINTED = 2000;

const sayIn =
  (lang: Lang): Say =>
  (zh, en) =>
    text(zh, en)[lang];
const nameOf = (party: Party | undefined, code: string | undefined): string | undefined =>
  party ? `${party.name} (${party.code})` : code;

function row(label: string, value: HtmlChild, span = 1): Html {
  return html`<tr>
    <th scope="row" class="label">${label}</th>
    <td colspan="${span}">${value}</td>
  </tr>`;
}

function conclusion({ id, status }: Report, lang: Lang): string {
  if (id !== DRY_RUN) return STATUSES[status][lang];
  return status === 'accepted'
    ? sayIn(lang)('预检通过（尚未移交）', 'Dry run passed (not transferred)')
    : sayIn(lang)('预检未通过', 'Dry run failed');
}

function amountRows({ transfer, records }: Report, say: Say, span: number): HtmlChild {
  return [
    row(say('电子档案数量', 'Records'), transfer?.recordCount ?? records.length, span),
    transfer &&
      row(
        say('数据量', 'Size'),
        `${formatBytes(transfer.byteCount)} (${transfer.byteCount} ${say('字节', 'bytes')})`,
        span,
      ),
  ];
}

function checkRow(
  { id, outcome, examined, skipped, errors, warnings, reason }: CheckResult,
  lang: Lang,
): Html {
  const say = sayIn(lang);
  const notes = [
    errors > 0 && say(`${errors} 处错误`, `errors: ${errors}`),
    warnings > 0 && say(`${warnings} 条提醒`, `warnings: ${warnings}`),
    skipped > 0 &&
      say(`${skipped} 项未检：${reason?.zh ?? ''}`, `${skipped} not examined: ${reason?.en ?? ''}`),
    examined + skipped + errors === 0 && say('没有可检的对象', 'nothing to examine'),
  ];
  return html`<tr>
    <td>${CHECKS[id].name[lang]}</td>
    <td class="${outcome}">${OUTCOMES[outcome][lang]}</td>
    <td>${examined}</td>
    <td class="note">${notes.filter(Boolean).join(say('；', '; '))}</td>
  </tr>`;
}

function propertySection({ property, outcome, checks }: PropertyResult, lang: Lang): Html {
  const say = sayIn(lang);
  return html`<h2>${PROPERTIES[property][lang]}${say('：', ': ')}${OUTCOMES[outcome][lang]}</h2>
    <table>
      <thead>
        <tr>
          <th class="name">${say('检测项', 'Check')}</th>
          <th class="short">${say('结果', 'Outcome')}</th>
          <th class="short">${say('检测数', 'Examined')}</th>
          <th>${say('说明', 'Notes')}</th>
        </tr>
      </thead>
      <tbody>
        ${checks.map((check) => checkRow(check, lang))}
      </tbody>
    </table>`;
}

function findingsSection({ findings, omittedFindings }: Report, lang: Lang): HtmlChild {
  const say = sayIn(lang);
  const more = Math.max(findings.length - FINDINGS_PRINTED, 0) + omittedFindings;
  const rows = findings.slice(0, FINDINGS_PRINTED).map(
    (finding) =>
      html`<tr>
        <td>${SEVERITIES[finding.severity][lang]}</td>
        <td>${presentFinding(finding, lang).message} <span class="note">(${finding.code})</span></td>
      </tr>`,
  );
  return (
    findings.length > 0 &&
    html`<h2>${say('发现的问题', 'Findings')}</h2>
      <table>
        <thead>
          <tr>
            <th class="short">${say('级别', 'Severity')}</th>
            <th>${say('说明', 'Finding')}</th>
          </tr>
        </thead>
        <tbody>
          ${rows}
        </tbody>
      </table>
      ${more > 0 && html`<p class="note">${say(`另有 ${more} 条未列出。`, `${more} more are not listed.`)}</p>`}`
  );
}

/** The four-property report (四性检测报告), to print on A4. */
export function reportPage(report: Report, { archive, agency }: Parties, lang: Lang): string {
  const say = sayIn(lang);
  const { id, transfer, decided, checks } = report;
  const body = html`<table>
      ${
        transfer && [
          row(say('移交名称', 'Transfer'), `${transfer.title} (${transfer.id})`),
          row(say('移交单位', 'Agency'), nameOf(agency, transfer.agency)),
          row(say('接收单位', 'Archive'), nameOf(archive, transfer.archive)),
        ]
      }
      ${id !== DRY_RUN && row(say('接收编号', "Gateway's id"), id)} ${amountRows(report, say, 1)}
      ${decided && row(say('检测时间', 'Checked'), localTime(decided))}
      ${row(say('结论', 'Conclusion'), conclusion(report, lang))}
    </table>
    ${checks.length > 0 && byProperty(checks).map((result) => propertySection(result, lang))}
    ${findingsSection(report, lang)}
    <p class="note">
      ${say('“未执行”表示该项没有可检的对象，或未能检完全部对象，不表示通过。', '"Not run" means that the check had nothing to examine, or could not examine everything. It is not a pass.')}
    </p>`;
  return printPage(say('电子档案四性检测报告', 'Four-property report on electronic records'), lang, body);
}

function propertyRow({ property, outcome, checks }: PropertyResult, lang: Lang): Html {
  const say = sayIn(lang);
  const notRun = checks.filter((check) => check.outcome === 'not-run').map(({ id }) => CHECKS[id].name[lang]);
  const note =
    notRun.length > 0 &&
    html` <span class="note"
      >${say(`（未执行：${notRun.join('、')}）`, `(not run: ${notRun.join('; ')})`)}</span
    >`;
  return row(
    say(`${PROPERTIES[property].zh}检测`, PROPERTIES[property].en),
    [OUTCOMES[outcome][lang], note],
    2,
  );
}

/** The transfer register (电子档案移交与接收登记表), to print on A4 and sign. */
export function registerPage(report: Report, { archive, agency }: Parties, lang: Lang): string {
  const say = sayIn(lang);
  const { id, transfer, arrival, decided, checks } = report;
  const both = (label: string, sender: HtmlChild, receiver: HtmlChild, kind = ''): Html =>
    html`<tr class="${kind}">
      <th scope="row" class="label">${label}</th>
      <td>${sender}</td>
      <td>${receiver}</td>
    </tr>`;
  const date = say('　　　　年　　月　　日', 'Date:');
  const body = html`<table class="register">
    ${row(say('交接工作名称', 'Title'), transfer?.title, 2)}
    ${row(say('内容描述', 'Description'), transfer?.description ?? transfer?.correction, 2)}
    ${row(say('移交编号 / 接收编号', "Agency's id / gateway's id"), [transfer?.id, id].filter(Boolean).join(' / '), 2)}
    ${amountRows(report, say, 2)}
    ${row(say('移交包摘要', 'Package digest'), html`<span class="note">${transfer?.digest}</span>`, 2)}
    ${checks.length > 0 && byProperty(checks).map((result) => propertyRow(result, lang))}
    ${row(say('结论', 'Conclusion'), conclusion(report, lang), 2)}
    ${both(say('交接双方', 'Parties'), say('移交单位', 'Transferring agency'), say('接收单位', 'Receiving archive'))}
    ${both(say('单位名称', 'Name'), nameOf(agency, transfer?.agency), nameOf(archive, transfer?.archive))}
    ${both(say('提交 / 办结时间', 'Sent / decided'), arrival && localTime(arrival.received), decided && localTime(decided))}
    ${both(say('填表人（签名）', 'Completed by (signature)'), '', '', 'signature')}
    ${both(say('审核人（签名）', 'Approved by (signature)'), '', '', 'signature')}
    ${both(say('单位（印章）', 'Seal'), date, date, 'seal')}
  </table>`;
  return printPage(
    say('电子档案移交与接收登记表', 'Register of a transfer of electronic records'),
    lang,
    body,
  );
}
