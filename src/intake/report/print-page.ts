import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { html, type Html } from '../../common/html.js';
import type { Lang } from '../../common/text.js';

const STYLE = readFileSync(new URL('./print.css', import.meta.url), 'utf8');

/** A page is one file, to be saved or printed, so its style is inline and allowed by its digest. */
export const PRINT_POLICY = `default-src 'none'; style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'; frame-ancestors 'none'`;

export function printPage(title: string, lang: Lang, body: Html): string {
  const head = html`<meta charset="utf-8" /><meta
      name="viewport"
      content="width=device-width, initial-scale=1"
    /><title>${title}</title>`;
  const main = html`<main>
    <h1>${title}</h1>
    ${body}
  </main>`;
  return `<!doctype html>\n<html lang="${lang === 'zh' ? 'zh-CN' : 'en'}"><head>${head.source}<style>${STYLE}</style></head><body>${main.source}</body></html>\n`;
}
