import { listAgencies } from '../../../agencies/agencies.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { timestamp } from '../../../common/time.js';
import { lastAudit } from '../../../preservation/audit/results.js';
import { formatHead, indexedHead } from '../../../preservation/head.js';
import { replicaStates } from '../../../preservation/replicas/state.js';
import { staff, type Page } from '../route.js';
import { badge, card, count, facts, link, notice, time, twoLines } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';
import { auditFacts } from './audit.js';
import { holdingsTable, monthChart } from './charts.js';
import {
  expiringCertificates,
  EXPIRY_DAYS,
  holdingsByFondsAndYear,
  transfersByMonth,
  undecidedTransfers,
} from './figures.js';

const listOr = (items: readonly HtmlChild[], otherwise: string): Html =>
  items.length === 0
    ? html`<p class="hint">${otherwise}</p>`
    : html`<ul class="plain">
        ${items.map((item) => html`<li>${item}</li>`)}
      </ul>`;

async function auditCard(visit: SignedVisit): Promise<Html> {
  const { gateway, say, href } = visit;
  const [audit, head] = [await lastAudit(gateway.db), await indexedHead(gateway.db)];
  return card(
    say('最近一次巡检', 'Last audit'),
    audit
      ? [
          facts(auditFacts(visit, audit)),
          html`<p>${link(href(`/audits/${audit.id}`), say('查看巡检结果', 'See its results'))}</p>`,
        ]
      : html`<p class="hint">${say('还没有完成过巡检。', 'No audit has finished yet.')}</p>`,
    head &&
      html`<details>
        <summary>${say('记录链的链头', 'Head of the chain')}</summary>
        <code>${formatHead(head)}</code>
      </details>`,
  );
}

async function replicasCard({ gateway, say, lang }: SignedVisit): Promise<Html> {
  const items = (await replicaStates(gateway)).map(({ location, status, behind, checked, failure }) => {
    const state = {
      current: badge('good', say('已同步', 'Up to date')),
      behind: badge('warn', say(`落后 ${behind} 环`, `${behind} behind`)),
      failing: badge('bad', say('无法写入', 'Failing')),
    }[status];
    return twoLines([state, ' ', location], failure?.[lang] ?? time(checked));
  });
  return card(
    say('副本', 'Replicas'),
    listOr(
      items,
      say(
        '未配置副本：保存包只有一份（设置项 storage.replicas）。',
        'None is set, so there is one copy of each package (the setting storage.replicas).',
      ),
    ),
  );
}

async function certificatesCard({ gateway, say, href, account }: SignedVisit): Promise<Html> {
  const items = (await expiringCertificates(gateway)).map(({ agency, certificate: { name, notAfter } }) => {
    const days = Math.ceil((notAfter.getTime() - Date.now()) / 86_400_000);
    const state =
      days > 0
        ? badge('warn', say(`还剩 ${days} 天`, `Days left: ${days}`))
        : badge('bad', say('已过期', 'Expired'));
    const holder =
      agency && account.role === 'admin'
        ? link(href(`/agencies/${encodeURIComponent(agency.code)}`), agency.name)
        : agency?.name;
    return twoLines(
      [state, ' ', holder ?? say('档案馆签章', "The archive's seal")],
      [name, ' · ', time(timestamp(notAfter), 'day')],
    );
  });
  return card(
    say('即将到期的证书', 'Certificates about to expire'),
    listOr(items, say(`${EXPIRY_DAYS} 天内没有证书到期。`, `None expires within ${EXPIRY_DAYS} days.`)),
  );
}

async function dashboardPage(visit: SignedVisit): Promise<Page> {
  const { gateway, account, say, href } = visit;
  const { db } = gateway;
  const [holdings, undecided] = [await holdingsByFondsAndYear(db), await undecidedTransfers(db)];
  const total = (key: 'records' | 'open'): number => holdings.reduce((sum, each) => sum + each[key], 0);
  const waiting = (status: string): number => undecided.get(status) ?? 0;
  const tile = (address: string, label: string, size: number, urgent = false): Html =>
    html`<a class="tile ${urgent && size > 0 && 'warn'}" href="${address}"
      ><strong>${count(size)}</strong> ${label}</a
    >`;
  const isNew = account.role === 'admin' && (await listAgencies(db)).length === 0;
  return {
    title: say('概览', 'Dashboard'),
    body: html`${isNew && notice('busy', link(href('/agencies'), say('下一步：登记第一个移交单位', 'Next: register the first agency')))}
      <div class="tiles">
        ${tile(href('/holdings'), say('馆藏档案', 'Records held'), total('records'))}
        ${tile(href('/search'), say('已开放', 'Open'), total('open'))}
        ${tile(href('/transfers'), say('正在检测的移交', 'Transfers being checked'), waiting('received') + waiting('checking'))}
        ${tile(href('/transfers', { status: 'awaiting-review' }), say('待审核', 'To review'), waiting('awaiting-review'), true)}
        ${tile(href('/transfers', { status: 'failed' }), say('网关出错', 'Failed'), waiting('failed'), true)}
      </div>
      <div class="sides">
        <div>
          ${card(say('馆藏：按全宗和年度', 'Holdings by fonds and year'), holdingsTable(visit, holdings))}
          ${card(say('每月移交次数', 'Transfers by month'), monthChart(visit, await transfersByMonth(db)))}
        </div>
        <div>${await auditCard(visit)} ${await replicasCard(visit)} ${await certificatesCard(visit)}</div>
      </div>`,
  };
}

export const dashboardRoutes = [staff.get('/dashboard', dashboardPage)];
