import type { Finding } from '../../../common/findings.js';
import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { placeOf, SEVERITIES } from '../../../common/present.js';
import type { Visit } from '../visit.js';
import { badge, card, count } from './widgets.js';

const MOST_LISTED = 200;

/** `mixed` is for a list that may hold both errors and warnings, so that each must say which it is. */
export function findingList({ lang }: Visit, findings: readonly Finding[], mixed = true): Html {
  const item = (finding: Finding): Html => {
    const { severity, messages, code } = finding;
    const tone = severity === 'error' ? 'bad' : 'warn';
    return html`<li class="${tone}">
      ${mixed && badge(tone, SEVERITIES[severity][lang])} ${messages[lang]}
      <span class="minor">${[placeOf(finding, lang), code].filter(Boolean).join(' · ')}</span>
    </li>`;
  };
  return html`<ul class="findings">
    ${findings.map(item)}
  </ul>`;
}

/** The first findings of a result that is not kept, errors first. */
export function firstFindings(visit: Visit, findings: readonly Finding[]): HtmlChild {
  const { say } = visit;
  const sorted = (['error', 'warning'] as const).flatMap((wanted) =>
    findings.filter(({ severity }) => severity === wanted),
  );
  const more = findings.length - MOST_LISTED;
  return (
    findings.length > 0 &&
    card(
      say('发现的问题', 'Findings'),
      findingList(visit, sorted.slice(0, MOST_LISTED)),
      more > 0 &&
        html`<p class="hint">
          ${say(`另有 ${count(more)} 条未列出。`, `${count(more)} more are not listed.`)}
        </p>`,
    )
  );
}
