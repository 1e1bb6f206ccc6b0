import { html } from '../../../common/html.js';
import { text, type Text } from '../../../common/text.js';
import { findHarvested } from '../../../harvest/find.js';
import { PUBLIC, type Audience } from '../../../publish/audience.js';
import type { DublinCore } from '../../../publish/crosswalks/dublin-core.js';
import { anyone, type Page } from '../route.js';
import { card, facts, notice, time } from '../view/widgets.js';
import type { Visit } from '../visit.js';
import { notInCatalogue } from './record.js';

const TERMS: Readonly<Record<keyof DublinCore, Text>> = {
  title: text('题名', 'Title'),
  creator: text('责任者', 'Creator'),
  contributor: text('其他责任者', 'Contributor'),
  date: text('日期', 'Date'),
  subject: text('主题', 'Subject'),
  description: text('描述', 'Description'),
  coverage: text('时空范围', 'Coverage'),
  type: text('类型', 'Type'),
  format: text('格式', 'Format'),
  language: text('语种', 'Language'),
  identifier: text('标识符', 'Identifier'),
  publisher: text('保管者', 'Publisher'),
  source: text('来源', 'Source'),
  relation: text('关联', 'Relation'),
  rights: text('权限', 'Rights'),
};

/** Another archive's record. Its values are shown as text, and none becomes a link. */
async function harvestedPage({ gateway, account, say, lang, query }: Visit): Promise<Page> {
  const audience: Audience = account && account.role !== 'clerk' ? { kind: 'staff' } : PUBLIC;
  const found = await findHarvested(gateway, query('source') ?? '', query('id') ?? '', audience);
  if (!found) throw notInCatalogue();
  const { dc, source, identifier, harvested, staffOnly } = found;
  const rows = (Object.keys(TERMS) as (keyof DublinCore)[]).map(
    (term) =>
      [
        TERMS[term][lang],
        dc[term]?.length ? dc[term].map((value) => html`<div class="value">${value}</div>`) : undefined,
      ] as const,
  );
  const origin = facts([
    [say('来源', 'Source'), source],
    ['OAI', html`<code>${identifier}</code>`],
    [say('收割时间', 'Harvested'), time(harvested)],
  ]);
  return {
    title: dc.title?.[0] ?? identifier,
    lead: say(
      `此条目收割自“${source}”，原件不在本馆。`,
      `Harvested from "${source}". The record itself is not held here.`,
    ),
    up: { path: '/', label: say('开放目录', 'Open catalogue') },
    body: html`${staffOnly && notice('warn', say('凭合作馆令牌收割，只供馆员查阅。', "Harvested with a partner's token: for staff only."))}
      <div class="sides">
        <div>${card(say('著录', 'Description'), facts(rows))}</div>
        <div>${card(say('出处', 'Origin'), origin)}</div>
      </div>`,
  };
}

export const harvestedRoutes = [anyone.get('/harvested', harvestedPage)];
