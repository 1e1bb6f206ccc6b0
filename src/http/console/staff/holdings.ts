import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { accessWords } from '../../../preservation/words.js';
import { LOCAL } from '../../../publish/search/cells.js';
import { search, type Hit, type SearchQuery, type SearchResult } from '../../../publish/search/search.js';
import type { Access } from '../../../store/tables/core.js';
import { staff, type Page } from '../route.js';
import { postForm } from '../view/fields.js';
import { countedLinks, hitSummary, resultsLayout, searchIn, searchParameters } from '../view/results.js';
import { count, empty, link } from '../view/widgets.js';
import { accessBadge, EXPORT_CHOICES } from '../view/words.js';
import type { Query, Visit } from '../visit.js';

const ACCESS: readonly Access[] = ['open', 'controlled', 'closed'];

const accessIn = ({ query }: Visit): Access | undefined => ACCESS.find((each) => each === query('access'));

export const holdingsParameters = (visit: Visit): Query => ({
  ...searchParameters(visit),
  access: accessIn(visit),
});

export const holdingsSearch = (visit: Visit): SearchQuery => ({
  ...searchIn(visit),
  access: accessIn(visit),
});

/** How many of the matches are this archive's own; undefined where there are too many to count. */
export function localCount({ exact, facets }: SearchResult): number | undefined {
  return exact ? (facets.source.find(({ value }) => value === LOCAL)?.count ?? 0) : undefined;
}

function accessFilter(visit: Visit): Html {
  const { say, href, lang } = visit;
  const chosen = accessIn(visit);
  const items = (chosen ? [chosen] : ACCESS).map((access) => ({
    address: href('/holdings', { ...searchParameters(visit), access: chosen ? undefined : access }),
    label: accessWords({ access, withdrawn: false })[lang],
    chosen: chosen !== undefined,
  }));
  return html`<div>
    <h2>${say('开放状态', 'Access')}</h2>
    ${countedLinks(visit, items)}
  </div>`;
}

function hitItem(visit: Visit, hit: Hit): Html {
  const { code, source } = hit;
  return html`<li>
    ${source === LOCAL && html`<input type="checkbox" name="code" value="${code}" aria-label="${visit.say(`选择 ${code}`, `Select ${code}`)}" />`}
    ${hitSummary(visit, hit, '/holdings/record')} ${accessBadge(hit, visit.lang)}
  </li>`;
}

function hitsForm(visit: Visit, result: SearchResult): HtmlChild {
  const { say, href } = visit;
  const [parameters, all] = [holdingsParameters(visit), localCount(result)];
  const list = html`<ul class="hits card">
    ${result.hits.map((hit) => hitItem(visit, hit))}
  </ul>`;
  if (all === 0) return list;
  const buttons = html`<div class="actions">
    <button name="scope" value="selected" class="primary">
      ${say('开放或控制所选档案…', 'Open or close the selected…')}
    </button>
    ${all !== undefined && html`<button name="scope" value="all">${say(`处理全部 ${count(all)} 条…`, `All ${count(all)} found…`)}</button>`}
  </div>`;
  const exports = EXPORT_CHOICES.map(([format, name]) =>
    link(href('/holdings/catalogue', { ...parameters, format }), name),
  );
  return [
    postForm(visit, '/holdings/choose', [list, buttons], { query: parameters }),
    html`<p class="links">
      <span>${say('导出目录（含不开放的档案）', 'Export the catalogue, closed records too')}</span>${exports}
    </p>`,
  ];
}

/** Every record, closed and withdrawn ones too. */
export async function holdingsPage(visit: Visit): Promise<Page> {
  const { gateway, say, href } = visit;
  const result = await search(gateway, holdingsSearch(visit), { kind: 'staff' });
  const hits =
    result.hits.length === 0 ? empty(say('没有找到档案。', 'No record was found.')) : hitsForm(visit, result);
  return {
    title: say('馆藏', 'Holdings'),
    lead: html`${say('包括不开放的档案。', 'Closed records included.')}
    ${link(href('/holdings/table'), say('按表格批量修订', 'Revise many from a table'))}`,
    body: resultsLayout(
      visit,
      { path: '/holdings', parameters: holdingsParameters(visit), result },
      hits,
      accessFilter(visit),
    ),
  };
}

export const holdingsRoutes = [staff.get('/holdings', holdingsPage)];
