import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { localTime } from '../../../common/time.js';
import type { Visit } from '../visit.js';

export type Tone = 'good' | 'bad' | 'warn' | 'busy' | 'quiet';

export const count = (number: number): string => number.toLocaleString('en');

export const badge = (tone: Tone, words: string): Html => html`<span class="badge ${tone}">${words}</span>`;

export const link = (address: string, words: HtmlChild): Html => html`<a href="${address}">${words}</a>`;

export const linkButton = (address: string, words: string, kind: 'primary' | '' = ''): Html =>
  html`<a class="button ${kind}" href="${address}">${words}</a>`;

export const empty = (words: HtmlChild): Html => html`<p class="empty">${words}</p>`;

/** A main line, with a quieter one below it. */
export const twoLines = (main: HtmlChild, minor: HtmlChild): Html =>
  html`${main}<span class="minor">${minor}</span>`;

export function notice(tone: Tone, words: HtmlChild): Html {
  return html`<div class="notice ${tone}" role="${tone === 'bad' ? 'alert' : 'status'}">${words}</div>`;
}

export function card(heading: string, ...body: HtmlChild[]): Html {
  return html`<section class="card">
    <h2>${heading}</h2>
    ${body}
  </section>`;
}

/** A stored moment in the gateway's zone, to the minute or to the day. */
export function time(moment: string | null | undefined, to: 'minute' | 'day' = 'minute'): HtmlChild {
  if (!moment || Number.isNaN(Date.parse(moment))) return moment;
  const local = localTime(moment);
  return html`<time datetime="${moment}" title="${local}">${local.slice(0, to === 'day' ? 10 : 16)}</time>`;
}

/** Names and values. A row without a value is left out. */
export function facts(rows: readonly (readonly [HtmlChild, HtmlChild])[]): Html {
  const given = rows.filter(([, value]) => value === 0 || Boolean(value));
  return html`<dl class="facts">
    ${given.map(
      ([name, value]) =>
        html`<dt>${name}</dt>
          <dd>${value}</dd>`,
    )}
  </dl>`;
}

/** On a phone each row becomes a small card, whose values bear their column's heading. */
export function table(headings: readonly string[], rows: readonly (readonly HtmlChild[])[]): Html {
  const cell = (value: HtmlChild, index: number): Html =>
    html`<td data-label="${headings[index]}"><div>${value}</div></td>`;
  return html`<table class="rows">
    <thead>
      <tr>
        ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
      </tr>
    </thead>
    <tbody>
      ${rows.map(
        (row) =>
          html`<tr>
            ${row.map(cell)}
          </tr>`,
      )}
    </tbody>
  </table>`;
}

/** Text to be copied exactly: a token, a link or a command. */
export function copyable({ say }: Visit, value: string): Html {
  return html`<div class="copyable">
    <code>${value.split(/( )/).map((word) => (word.startsWith('--') ? html`<b>${word}</b>` : word))}</code>
    <button type="button" data-copy="${say('已复制', 'Copied')}" hidden>${say('复制', 'Copy')}</button>
  </div>`;
}

/** Links to the pages before and after. */
export function pager(
  { say }: Visit,
  { page, pages }: { page: number; pages: number },
  address: (page: number) => string,
): HtmlChild {
  return (
    (pages > 1 || page > 1) &&
    html`<nav class="pager" aria-label="${say('翻页', 'Pages')}">
      ${page > 1 && linkButton(address(Math.max(Math.min(page - 1, pages), 1)), say('上一页', 'Previous'))}
      <span
        >${say(`第 ${count(page)} 页，共 ${count(pages)} 页`, `Page ${count(page)} of ${count(pages)}`)}</span
      >
      ${page < pages && linkButton(address(page + 1), say('下一页', 'Next'))}
    </nav>`
  );
}

/** For lists that go on from their last entry, and have no page numbers. */
export function olderLink({ say }: Visit, address: string | undefined): HtmlChild {
  return address && html`<p class="pager">${linkButton(address, say('更早的', 'Older'))}</p>`;
}
