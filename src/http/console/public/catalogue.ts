import { html, type Html, type HtmlChild } from '../../../common/html.js';
import type { Gateway } from '../../../home/gateway.js';
import { valuesOf } from '../../../profiles/roles.js';
import { PUBLIC } from '../../../publish/audience.js';
import { findPublished } from '../../../publish/find.js';
import { LOCAL } from '../../../publish/search/cells.js';
import { search, type Hit, type SearchResult } from '../../../publish/search/search.js';
import { anyone, type Page } from '../route.js';
import {
  countedLinks,
  facetValues,
  hitSummary,
  resultsLayout,
  searchBox,
  searchIn,
  searchParameters,
} from '../view/results.js';
import { card, count, empty, link } from '../view/widgets.js';
import { EXPORT_CHOICES, FILTER_NAMES, valueName } from '../view/words.js';
import type { Visit } from '../visit.js';

// Whoever is signed in, these pages ask as the public.

/** Each costs a search, so only the largest are named. */
const FONDS_NAMED = 8;

const NAMING_ROLES = ['fondsName', 'provenance'] as const;

/** What an open record says that its fonds is called. Few profiles have an element for that. */
async function fondsName(gateway: Gateway, fonds: string): Promise<string | undefined> {
  const naming = gateway.profiles.list().find((profile) => profile.withRole('fondsName').length > 0);
  const query = { fonds, category: naming?.category, source: LOCAL, limit: 1 };
  const [hit] = (await search(gateway, query, PUBLIC)).hits;
  const found = hit && (await findPublished(gateway, hit.code, PUBLIC));
  return found && NAMING_ROLES.flatMap((role) => valuesOf(found.profile, found.record, role))[0];
}

async function browseCard(
  visit: Visit,
  result: SearchResult,
  filter: 'fonds' | 'category' | 'year',
): Promise<Html> {
  const { gateway, href, lang } = visit;
  const items = [];
  for (const [index, { value, count: size }] of facetValues(result, filter).entries()) {
    const name = filter === 'fonds' && index < FONDS_NAMED ? await fondsName(gateway, value) : undefined;
    const label = [valueName(filter, value, lang), name].filter(Boolean).join(' ');
    items.push({ address: href('/search', { [filter]: value }), label, count: size });
  }
  return card(
    visit.say(`按${FILTER_NAMES[filter].zh}浏览`, `By ${FILTER_NAMES[filter].en.toLowerCase()}`),
    countedLinks(visit, items),
  );
}

async function frontPage(visit: Visit): Promise<Page> {
  const { gateway, say } = visit;
  const result = await search(gateway, { limit: 0 }, PUBLIC);
  const total = count(result.total);
  const cards: Html[] = [];
  for (const filter of ['fonds', 'category', 'year'] as const) {
    if (result.facets[filter].length > 0) cards.push(await browseCard(visit, result, filter));
  }
  return {
    title: say('开放档案目录', 'The open catalogue'),
    lead:
      result.total > 0
        ? say(`共 ${total} 条开放档案，任何人均可检索。`, `Open records that anyone may search: ${total}.`)
        : undefined,
    layout: 'front',
    body: html`${searchBox(visit, '/search', {})}
    ${result.total === 0 ? empty(say('目前还没有开放的档案。', 'No record is open yet.')) : html`<div class="columns">${cards}</div>`}`,
  };
}

function hitItem(visit: Visit, hit: Hit): Html {
  const { gateway, href } = visit;
  const { source, category, level, code } = hit;
  const pictured =
    gateway.settings.publish.content !== 'none' && source === LOCAL && category === 'ZP' && level === 'item';
  return html`<li>
    ${hitSummary(visit, hit, '/record')}
    ${pictured && html`<img src="${href('/record/thumbnail', { code, size: 'small' })}" alt="" loading="lazy" data-optional />`}
  </li>`;
}

function exportLinks(visit: Visit, { facets }: SearchResult): HtmlChild {
  const { say, href } = visit;
  const links = EXPORT_CHOICES.map(([format, name]) =>
    link(href('/catalogue/export', { ...searchParameters(visit), format }), name),
  );
  return (
    facets.source.some(({ value }) => value === LOCAL) &&
    html`<p class="links"><span>${say('导出本馆的结果', "Export this archive's results")}</span>${links}</p>`
  );
}

async function searchPage(visit: Visit): Promise<Page> {
  const { gateway, say } = visit;
  const result = await search(gateway, searchIn(visit), PUBLIC);
  const hits =
    result.hits.length === 0
      ? empty(
          say(
            '没有找到开放的档案。请换用较少或较短的词，或取消筛选。',
            'No open record was found. Try fewer or shorter words, or clear a filter.',
          ),
        )
      : html`<ul class="hits card">
            ${result.hits.map((hit) => hitItem(visit, hit))}
          </ul>
          ${exportLinks(visit, result)}`;
  return {
    title: say('检索开放档案', 'Search the open catalogue'),
    body: resultsLayout(visit, { path: '/search', parameters: searchParameters(visit), result }, hits),
  };
}

export const catalogueRoutes = [anyone.get('/', frontPage), anyone.get('/search', searchPage)];
