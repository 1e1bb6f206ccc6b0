import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { count, empty, link } from '../view/widgets.js';
import { valueName } from '../view/words.js';
import type { Visit } from '../visit.js';
import type { Holding, Month } from './figures.js';

// Bars are SVG, whose sizes are attributes: the pages' policy allows no inline style.

const YEARS_SHOWN = 8;

function monthColumn({ say }: Visit, { month, accepted, rejected }: Month, most: number): Html {
  const [good, bad] = [(100 * accepted) / most, (100 * rejected) / most];
  const words = say(
    `${month}：接收 ${accepted}，退回 ${rejected}`,
    `${month}: ${accepted} accepted, ${rejected} rejected`,
  );
  return html`<li title="${words}">
    <span aria-hidden="true">${accepted + rejected > 0 && count(accepted + rejected)}</span>
    <svg viewBox="0 0 10 100" preserveAspectRatio="none" role="img" aria-label="${words}">
      <rect class="accepted" y="${100 - good}" width="10" height="${good}" />
      <rect class="rejected" y="${100 - good - bad}" width="10" height="${bad}" />
    </svg>
    <span aria-hidden="true">${month.slice(5)}</span>
  </li>`;
}

export function monthChart(visit: Visit, months: readonly Month[]): Html {
  const { say } = visit;
  const most = Math.max(1, ...months.map(({ accepted, rejected }) => accepted + rejected));
  return html`<ul class="months">
      ${months.map((month) => monthColumn(visit, month, most))}
    </ul>
    <p class="legend">
      <span class="accepted">${say('已接收', 'Accepted')}</span
      ><span class="rejected">${say('已退回', 'Rejected')}</span>
      ${months[0]?.month} – ${months.at(-1)?.month}
    </p>`;
}

/** A row for each fonds and a column for each of the latest years. */
export function holdingsTable({ say, href, lang }: Visit, holdings: readonly Holding[]): Html {
  if (holdings.length === 0) return empty(say('还没有馆藏。', 'Nothing is held yet.'));
  const all = [...new Set(holdings.map(({ year }) => year))].sort(
    (a, b) => (Number(b) || 0) - (Number(a) || 0),
  );
  const [years, hasOthers] = [all.slice(0, YEARS_SHOWN), all.length > YEARS_SHOWN];
  const byFonds = new Map<string, Map<string, number>>();
  for (const { fonds, year, records } of holdings)
    byFonds.set(fonds, (byFonds.get(fonds) ?? new Map<string, number>()).set(year, records));
  const row = ([fonds, sizes]: [string, Map<string, number>]): Html => {
    const sum = (some: readonly string[]): number =>
      some.reduce((total, year) => total + (sizes.get(year) ?? 0), 0);
    const cell = (size: number, year?: string): HtmlChild =>
      html`<td>${size === 0 ? '–' : link(href('/holdings', { fonds, year }), count(size))}</td>`;
    return html`<tr>
      <th scope="row">${fonds}</th>
      ${cell(sum(all))} ${years.map((year) => cell(sum([year]), year))}
      ${hasOthers && cell(sum(all.slice(YEARS_SHOWN)))}
    </tr>`;
  };
  const headings = [
    say('全宗', 'Fonds'),
    say('合计', 'Total'),
    ...years.map((year) => valueName('year', year, lang)),
    ...(hasOthers ? [say('其余', 'Others')] : []),
  ];
  return html`<div
    class="scroll"
    tabindex="0"
    role="group"
    aria-label="${say('各全宗各年度的件数', 'Records by fonds and year')}"
  >
    <table class="matrix">
      <thead>
        <tr>
          ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${[...byFonds].map(row)}
      </tbody>
    </table>
  </div>`;
}
