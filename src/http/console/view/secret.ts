import { html } from '../../../common/html.js';
import type { Page } from '../route.js';
import type { Visit } from '../visit.js';
import { copyable, notice } from './widgets.js';

/** Shows a token or a link, of which the gateway keeps only a hash. */
export function secretPage(
  visit: Visit,
  { title, up, words, secret }: Pick<Page, 'title' | 'up'> & { words: string; secret: string },
): Page {
  const once = visit.say(
    '只显示这一次，请现在复制并妥善保管。',
    'It is shown only this once. Copy it now, and keep it safe.',
  );
  const body = html`<div class="card">
    <p>${words}</p>
    ${copyable(visit, secret)} ${notice('warn', once)}
  </div>`;
  return { title, up, body };
}
