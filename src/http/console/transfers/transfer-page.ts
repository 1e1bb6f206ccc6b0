import { findAgency } from '../../../agencies/agencies.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { formatBytes } from '../../../common/present.js';
import { STATUSES } from '../../../intake/report/words.js';
import { isDecided, requireTransfer, WAITING, type TransferRow } from '../../../store/transfers.js';
import type { Page } from '../route.js';
import { postForm, submit, textArea } from '../view/fields.js';
import { card, count, facts, link, linkButton, time } from '../view/widgets.js';
import { TRANSFER_STATES } from '../view/words.js';
import type { SignedVisit } from '../visit.js';
import type { ReportView } from './report-view.js';
import { findingsCard, loadReport, propertiesCard } from './report.js';

/** The transfer that the address names. To a clerk, another agency's does not exist. */
export function transferIn({ gateway, account, param }: SignedVisit): Promise<TransferRow> {
  return requireTransfer(gateway.db, param('id'), account.agency);
}

function explanation(
  { say, lang, account }: SignedVisit,
  { status, recordCount, progress, failure }: ReportView,
): HtmlChild {
  const records = count(recordCount);
  switch (status) {
    case 'accepted':
      return html`<p>
        ${say(`${records} 件档案已封装保存。回执是档案馆签章的凭证，请下载留存。`, `Records sealed for preservation: ${records}. The receipt bears the archive's seal; download it and keep it.`)}
      </p>`;
    case 'rejected':
      return html`<p>
        ${say('档案均未入库。改正下面的错误后即可重新提交。', 'No record was taken. Once the errors below are fixed, it can be sent again.')}
      </p>`;
    case 'failed':
      return html`<p>${failure?.[lang]}</p>`;
    case 'awaiting-review':
      return html`<p>
        ${account.role === 'clerk' ? say('无需再做什么，档案馆审核后这里会显示结果。', 'There is nothing more to do. The result will appear here.') : say('请查看报告和移交包，然后接收或退回。', 'Look at the report and the package, then accept the transfer or return it.')}
      </p>`;
    default: {
      const { state, done, total } = progress ?? {};
      const words =
        state?.[lang] ??
        say(
          '移交包已妥善保存；可以关闭此页面，稍后再来查看。',
          'The package is safely stored. You may close this page and come back.',
        );
      const amount =
        done !== undefined && total !== undefined && total > 0 && html`value="${done}" max="${total}"`;
      return html`<p>${words}</p>
        <progress ${amount} aria-label="${say('检测进度', 'Progress of the checks')}"></progress>`;
    }
  }
}

function documents(
  { say, href, lang, account }: SignedVisit,
  { id, status }: TransferRow,
  { markable, checks }: ReportView,
): HtmlChild {
  const api = `/api/transfers/${id}`;
  const accepted = status === 'accepted';
  const buttons = [
    !accepted &&
      markable &&
      linkButton(
        href(`/transfers/${id}/marked.xlsx`),
        say('下载标注后的目录', 'Download the marked spreadsheet'),
        'primary',
      ),
    isDecided(status) &&
      linkButton(href(`${api}/receipt`), say('下载回执', 'Download the receipt'), accepted ? 'primary' : ''),
    accepted && linkButton(href(`${api}/register.html`, { lang }), say('打印登记表', 'Print the register')),
    checks.length > 0 &&
      linkButton(href(`${api}/report.html`, { lang }), say('打印检测报告', 'Print the report')),
    (accepted || status === 'awaiting-review') &&
      account.role !== 'clerk' &&
      linkButton(href(`/transfers/${id}/export`), say('下载原移交包', 'Download it as it was sent')),
    status === 'rejected' &&
      account.role === 'clerk' &&
      linkButton(href('/send'), say('重新提交', 'Send it again')),
  ].filter(Boolean);
  return buttons.length > 0 && html`<p class="actions">${buttons}</p>`;
}

function decisionCard(visit: SignedVisit, { id, status }: TransferRow): HtmlChild {
  const { say, account } = visit;
  if (account.role === 'clerk' || (status !== 'awaiting-review' && status !== 'failed')) return undefined;
  const reason = {
    name: 'reason',
    label: say('退回理由', 'Reason for returning it'),
    hint: say('移交单位会看到这段话。', 'The agency will read this.'),
    required: true,
  };
  return card(
    say('处理', 'Decide'),
    status === 'failed'
      ? postForm(visit, `/transfers/${id}/retry`, submit(say('立即重试', 'Retry now')))
      : postForm(visit, `/transfers/${id}/accept`, submit(say('接收', 'Accept'))),
    html`<hr />`,
    postForm(visit, `/transfers/${id}/return`, [
      textArea(visit, reason),
      submit(say('退回', 'Return'), 'danger'),
    ]),
  );
}

function recordsCard({ say, href, account }: SignedVisit, { records, recordCount }: ReportView): HtmlChild {
  const item = ({ code }: { code: string }): Html =>
    html`<li>${account.role === 'clerk' ? code : link(href('/holdings/record', { code }), code)}</li>`;
  const more = recordCount - records.length;
  return (
    records.length > 0 &&
    card(
      say('档案', 'Records'),
      html`<ul class="codes">
        ${records.map(item)}
      </ul>`,
      more > 0 && html`<p class="hint">${say(`另有 ${count(more)} 件。`, `And ${count(more)} more.`)}</p>`,
    )
  );
}

async function detailsCard(
  { gateway, say, href }: SignedVisit,
  row: TransferRow,
  { transfer }: ReportView,
): Promise<Html> {
  const agency = row.agency === null ? undefined : await findAgency(gateway.db, row.agency);
  return card(
    say('移交信息', 'Details'),
    facts([
      [say('移交单位', 'Agency'), agency ? `${agency.name} (${agency.code})` : row.agency],
      [say('移交编号', "Agency's id"), row.transfer_id],
      [say('接收编号', "Gateway's id"), row.id],
      [say('重复提交', 'Same as'), row.same_as && link(href(`/transfers/${row.same_as}`), row.same_as)],
      [say('内容描述', 'Description'), transfer?.description],
      [say('更正理由', 'Correction'), transfer?.correction],
      [say('件数', 'Records'), row.record_count !== null && count(row.record_count)],
      [say('移交包', 'Package'), `${row.upload_name} · ${formatBytes(row.upload_size)}`],
      [say('收到时间', 'Received'), time(row.received)],
      [say('办结时间', 'Decided'), time(row.decided)],
      [say('下次重试', 'Next try'), time(row.retry_at)],
    ]),
  );
}

export async function transferPage(visit: SignedVisit): Promise<Page> {
  const { say, lang, account } = visit;
  const row = await transferIn(visit);
  const reader = account.role === 'clerk' ? 'agency' : 'staff';
  const view = await loadReport(visit, { transfer: row.id, reader }, row.same_as ?? row.id);
  const { status } = view;
  // A failed transfer's page has a form for staff, which a refresh would empty.
  const watched = WAITING.some((each) => each === status) && (status !== 'failed' || reader === 'agency');
  const main = [
    decisionCard(visit, { ...row, status }),
    findingsCard(visit, view, `/transfers/${row.id}`),
    recordsCard(visit, view),
  ];
  const side = [await detailsCard(visit, row, view), propertiesCard(visit, view)];
  return {
    title: row.title?.trim() ? row.title : row.upload_name,
    up: {
      path: '/transfers',
      label: reader === 'agency' ? say('我的移交', 'My transfers') : say('移交', 'Transfers'),
    },
    body: html`<section
        class="verdict ${TRANSFER_STATES[status][0]}"
        ${watched && html`data-watch aria-live="polite"`}
      >
        <h2>${STATUSES[status][lang]}</h2>
        ${explanation(visit, view)} ${documents(visit, { ...row, status }, view)}
      </section>
      ${
        main.some(Boolean)
          ? html`<div class="sides">
              <div>${main}</div>
              <div>${side}</div>
            </div>`
          : side
      }`,
  };
}
