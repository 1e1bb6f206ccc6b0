import { listAgencies } from '../../../agencies/agencies.js';
import { html, type Html } from '../../../common/html.js';
import type { TransferStatus } from '../../../store/tables/core.js';
import { listTransfers, type TransferSummary } from '../../../store/transfers.js';
import { everyRole, type Page } from '../route.js';
import { select, submit, type Choice } from '../view/fields.js';
import { count, empty, link, linkButton, olderLink, table, time, twoLines } from '../view/widgets.js';
import { statusBadge, TRANSFER_STATES } from '../view/words.js';
import type { SignedVisit } from '../visit.js';

const A_PAGE = 50;

function filterForm(visit: SignedVisit, agencies: ReadonlyMap<string, string>): Html {
  const { say, href, query, lang } = visit;
  const all: Choice = ['', say('全部', 'All')];
  const states = (Object.keys(TRANSFER_STATES) as TransferStatus[]).map((status): Choice => [
    status,
    TRANSFER_STATES[status][1][lang],
  ]);
  return html`<form class="inline" action="${href('/transfers')}">
    ${select(visit, { name: 'status', label: say('状态', 'Status'), value: query('status') }, [all, ...states])}
    ${select(visit, { name: 'agency', label: say('单位', 'Agency'), value: query('agency') }, [all, ...agencies])}
    ${submit(say('筛选', 'Filter'), '')}
  </form>`;
}

function transferTable(
  { say, href, lang }: SignedVisit,
  transfers: readonly TransferSummary[],
  agencies?: ReadonlyMap<string, string>,
): Html {
  const headings = [
    say('移交', 'Transfer'),
    ...(agencies ? [say('单位', 'Agency')] : []),
    say('收到时间', 'Received'),
    say('件数', 'Records'),
    say('状态', 'Status'),
  ];
  return table(
    headings,
    transfers.map(({ id, title, uploadName, transferId, agency, received, recordCount, status }) => [
      twoLines(link(href(`/transfers/${id}`), title?.trim() ? title : uploadName), transferId ?? id),
      ...(agencies ? [agency === null ? '—' : (agencies.get(agency) ?? agency)] : []),
      time(received),
      recordCount === null ? '—' : count(recordCount),
      statusBadge(status, lang),
    ]),
  );
}

/** A clerk's own transfers, or for staff the whole queue. */
async function listPage(visit: SignedVisit): Promise<Page> {
  const { gateway, account, say, href, query } = visit;
  const filter = { status: query('status'), agency: account.agency ?? query('agency') };
  const found = await listTransfers(gateway.db, { ...filter, before: query('before'), limit: A_PAGE + 1 });
  const transfers = found.slice(0, A_PAGE);
  const older = olderLink(
    visit,
    found.length > A_PAGE ? href('/transfers', { ...filter, before: transfers.at(-1)?.id }) : undefined,
  );
  const names = new Map((await listAgencies(gateway.db)).map(({ code, name }) => [code, name]));
  if (account.agency === undefined) {
    const list =
      found.length === 0
        ? empty(say('没有符合条件的移交。', 'There is no such transfer.'))
        : transferTable(visit, transfers, names);
    return { title: say('移交', 'Transfers'), body: html`${filterForm(visit, names)} ${list} ${older}` };
  }
  return {
    title: say('我的移交', 'My transfers'),
    lead: `${names.get(account.agency) ?? ''} · ${account.agency}`,
    body: html`<p class="actions">
        ${linkButton(href('/send'), say('提交新的移交', 'Send a transfer'), 'primary')}
        ${linkButton(href('/checks'), say('下载模板、预检目录', 'Get a template, check a catalogue'))}
      </p>
      ${found.length === 0 ? empty(say('还没有移交。可以先下载模板，填好后预检。', 'Nothing has been sent yet. Start with a template, and check it once it is filled in.')) : transferTable(visit, transfers)}
      ${older}`,
  };
}

export const transferListRoutes = [everyRole.get('/transfers', listPage)];
