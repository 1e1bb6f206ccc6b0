import { html, type HtmlChild } from '../../../common/html.js';
import { formatBytes } from '../../../common/present.js';
import { findAudit, listAudits, type AuditSummary } from '../../../preservation/audit/results.js';
import { staff, type Page } from '../route.js';
import { firstFindings } from '../view/findings.js';
import { badge, card, count, facts, link, table, time } from '../view/widgets.js';
import { noSuchPage, type Visit } from '../visit.js';

const AUDITS_LISTED = 20;

function auditBadge({ say }: Visit, { status, errors }: AuditSummary): HtmlChild {
  return {
    clean: badge('good', say('完好', 'Clean')),
    faulty: badge('bad', say(`${count(errors)} 处问题`, `Faults: ${count(errors)}`)),
    unfinished: badge('busy', say('未完成', 'Unfinished')),
  }[status];
}

export function auditFacts(visit: Visit, audit: AuditSummary): [string, HtmlChild][] {
  const { say } = visit;
  const { finished, packages, bytes, repaired } = audit;
  return [
    [say('结果', 'Result'), auditBadge(visit, audit)],
    [say('完成时间', 'Finished'), time(finished)],
    [
      say('已检查', 'Examined'),
      say(
        `${count(packages)} 个包，${formatBytes(bytes)}`,
        `${count(packages)} packages, ${formatBytes(bytes)}`,
      ),
    ],
    [say('已修复', 'Repaired'), repaired > 0 && count(repaired)],
  ];
}

async function auditPage(visit: Visit): Promise<Page> {
  const { gateway, say, href, param } = visit;
  const audit = await findAudit(gateway.db, param('id'));
  if (!audit) throw noSuchPage();
  const rows = (await listAudits(gateway.db, AUDITS_LISTED)).map((each) => [
    link(href(`/audits/${each.id}`), time(each.started)),
    each.actor,
    count(each.packages),
    auditBadge(visit, each),
  ]);
  return {
    title: say('巡检结果', 'Audit'),
    up: { path: '/dashboard', label: say('概览', 'Dashboard') },
    body: html`${card(say('概况', 'Summary'), facts(auditFacts(visit, audit)))}
    ${firstFindings(visit, audit.findings)}
    ${card(say('历次巡检', 'All audits'), table([say('开始时间', 'Started'), say('发起者', 'By'), say('包数', 'Packages'), say('结果', 'Result')], rows))}`,
  };
}

export const auditRoutes = [staff.get('/audits/:id', auditPage)];
