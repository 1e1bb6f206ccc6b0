import { html, type Html, type HtmlChild } from '../../../common/html.js';
import type { Lang } from '../../../common/text.js';
import type { Profile } from '../../../profiles/profile.js';
import type { Value } from '../../../profiles/record.js';
import { facts } from './widgets.js';

/** Values under their elements' names, a repeated element's together. `note` follows each value. */
export function valueList(
  values: readonly Value[],
  profile: Profile | undefined,
  lang: Lang,
  note?: (value: Value) => HtmlChild,
): Html {
  const rows = new Map<string, [string, Html[]]>();
  for (const each of values) {
    const { element, name, value } = each;
    const row = rows.get(element) ?? [lang === 'zh' ? name : (profile?.element(element)?.nameEn ?? name), []];
    row[1].push(html`<div><span class="value">${value}</span> ${note?.(each)}</div>`);
    rows.set(element, row);
  }
  return facts([...rows.values()]);
}
