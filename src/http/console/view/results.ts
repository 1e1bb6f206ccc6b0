import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { LOCAL } from '../../../publish/search/cells.js';
import {
  FILTERS,
  type Filter,
  type Hit,
  type SearchQuery,
  type SearchResult,
} from '../../../publish/search/search.js';
import { numberIn, type Query, type Visit } from '../visit.js';
import { hidden } from './fields.js';
import { count, link, pager } from './widgets.js';
import { FILTER_NAMES, valueName } from './words.js';

// The parts of a search page that the open catalogue and the staff's holdings share.

/** A search, the page that runs it, and the parameters that ask for it again. */
export interface Listing {
  readonly path: string;
  readonly parameters: Query;
  readonly result: SearchResult;
}

const HITS_A_PAGE = 20;
const VALUES_SHOWN = 8;
const VALUES_LISTED = 300;

export function searchParameters({ query }: Visit): Query {
  return Object.fromEntries(['q', ...FILTERS].map((name) => [name, query(name)]));
}

export function searchIn(visit: Visit): SearchQuery {
  const filters = Object.fromEntries(FILTERS.map((name) => [name, visit.query(name)]));
  const offset = ((numberIn(visit, 'page') ?? 1) - 1) * HITS_A_PAGE;
  return { ...filters, text: visit.query('q'), offset, limit: HITS_A_PAGE };
}

export function searchBox({ say, href }: Visit, path: string, { q, ...filters }: Query): Html {
  const words = say('题名、档号、责任者或关键词', 'Title, archival code, creator or any words');
  return html`<form class="search" role="search" action="${href(path)}">
    <input type="search" name="q" value="${q}" aria-label="${words}" placeholder="${words}" />
    ${hidden(filters)}
    <button class="primary">${say('检索', 'Search')}</button>
  </form>`;
}

/** The values of one filter: years from the latest, the rest from the largest. */
export function facetValues({ facets }: SearchResult, filter: Filter): SearchResult['facets'][Filter] {
  const rank = (year: string): number => Number(year) || 0;
  return filter === 'year' ? facets.year.toSorted((a, b) => rank(b.value) - rank(a.value)) : facets[filter];
}

/** Links with counts, all but the first few folded away. */
export function countedLinks(
  { say }: Visit,
  items: readonly { address: string; label: HtmlChild; count?: number; chosen?: boolean }[],
): Html {
  const list = (some: typeof items): Html =>
    html`<ul class="counted">
      ${some.map(
        (item) =>
          html`<li>
            <a href="${item.address}" aria-current="${String(item.chosen ?? false)}">
              <span>${item.label}</span>
              <span class="minor"
                >${item.chosen ? say('× 取消', '× clear') : item.count !== undefined && count(item.count)}</span
              >
            </a>
          </li>`,
      )}
    </ul>`;
  const more = items.slice(VALUES_SHOWN, VALUES_LISTED);
  return html`${list(items.slice(0, VALUES_SHOWN))}
  ${
    more.length > 0 &&
    html`<details>
      <summary>${say(`另 ${more.length} 项`, `${more.length} more`)}</summary>
      ${list(more)}
    </details>`
  }`;
}

function facet(visit: Visit, { path, parameters, result }: Listing, filter: Filter): HtmlChild {
  const { href, lang, query } = visit;
  const chosen = query(filter);
  const values =
    chosen === undefined ? facetValues(result, filter) : [{ value: chosen, count: result.total }];
  if (chosen === undefined && values.every(({ value }) => filter === 'source' && value === LOCAL))
    return undefined;
  const items = values.map(({ value, count: size }) => ({
    address: href(path, { ...parameters, [filter]: chosen === undefined ? value : undefined }),
    label: valueName(filter, value, lang),
    count: size,
    chosen: chosen !== undefined,
  }));
  return html`<div>
    <h2>${FILTER_NAMES[filter][lang]}</h2>
    ${countedLinks(visit, items)}
  </div>`;
}

/** The hits beside the filters that narrow them. */
export function resultsLayout(
  visit: Visit,
  listing: Listing,
  hits: HtmlChild,
  moreFilters?: HtmlChild,
): Html {
  const { say, href } = visit;
  const { path, parameters, result } = listing;
  const { total, exact, offset, limit } = result;
  const pages = { page: offset / limit + 1, pages: Math.ceil(total / limit) };
  const [found, atLeast] = [count(total), exact ? '' : '+'];
  const filters = [moreFilters, ...FILTERS.map((filter) => facet(visit, listing, filter))].filter(Boolean);
  return html`${searchBox(visit, path, parameters)}
    <div class="results">
      <div>
        <p class="total">
          ${say(`共 ${found}${atLeast} 条`, `${found}${atLeast} ${total === 1 ? 'record' : 'records'}`)}
        </p>
        ${hits} ${pager(visit, pages, (page) => href(path, { ...parameters, page }))}
      </div>
      ${filters.length > 0 && html`<nav class="facets" aria-label="${say('筛选', 'Filters')}">${filters}</nav>`}
    </div>`;
}

/** A hit's title as a link, and a line about it. `path` is the page for a local record. */
export function hitSummary({ href, lang, say }: Visit, hit: Hit, path: string): Html {
  const { code, source, title, creator, date, category, level } = hit;
  const local = source === LOCAL;
  const about = [
    local ? code : say(`来源：${source}`, `From ${source}`),
    level === 'volume' && say('案卷', 'Volume'),
    category && valueName('category', category, lang),
    creator,
    date?.replace(/T.*/, ''),
  ];
  return html`<div class="hit">
    ${link(local ? href(path, { code }) : href('/harvested', { source, id: code }), title || code)}
    <span class="minor">${about.filter(Boolean).map((part) => html`<span>${part}</span> `)}</span>
  </div>`;
}
