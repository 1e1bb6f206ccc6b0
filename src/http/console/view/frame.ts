import { html, type Html, type HtmlChild } from '../../../common/html.js';
import { text, type Text } from '../../../common/text.js';
import type { Role } from '../../../store/tables/accounts.js';
import type { Page } from '../route.js';
import type { Visit } from '../visit.js';
import { postForm } from './fields.js';
import { notice } from './widgets.js';

type Tab = readonly [path: string, label: Text];

const CATALOGUE: Tab = ['/', text('开放目录', 'Open catalogue')];
const STAFF: readonly Tab[] = [
  ['/dashboard', text('概览', 'Dashboard')],
  ['/transfers', text('移交', 'Transfers')],
  ['/holdings', text('馆藏', 'Holdings')],
  ['/verify', text('核验', 'Verify')],
];
const TABS: Readonly<Record<Role, readonly Tab[]>> = {
  clerk: [
    ['/transfers', text('我的移交', 'My transfers')],
    ['/checks', text('模板与预检', 'Template and check')],
    ['/send', text('提交移交', 'Send')],
    CATALOGUE,
  ],
  staff: [...STAFF, CATALOGUE],
  admin: [
    ...STAFF,
    ['/agencies', text('单位', 'Agencies')],
    ['/accounts', text('账号', 'Accounts')],
    ['/sources', text('收割来源', 'Sources')],
    ['/partners', text('合作馆', 'Partners')],
    ['/log', text('日志', 'Log')],
    CATALOGUE,
  ],
};

/** What `?done=` may say. The address carries a key and never the words, so a link cannot put words on a page. */
const DONE = new Map([
  ['saved', text('已保存。', 'Saved.')],
  ['removed', text('已删除。', 'Removed.')],
  [
    'password',
    text('密码已设置，其他地方的登录已退出。', 'The password is set, and any other session has ended.'),
  ],
  [
    'harvesting',
    text(
      '已开始收割；结果见“上次收割”。',
      'The harvest has been started; its result appears under "Last run".',
    ),
  ],
]);

function tabs({ account, lang, say, href }: Visit, address: string): HtmlChild {
  const [, first = ''] = address.split(/[/?]/);
  const section = ['search', 'record', 'harvested'].includes(first) ? '/' : `/${first}`;
  return (
    account &&
    html`<nav class="tabs" aria-label="${say('主导航', 'Main')}">
      <div class="wrap">
        ${TABS[account.role].map(
          ([path, label]) =>
            html`<a href="${href(path)}" aria-current="${path === section ? 'page' : 'false'}"
              >${label[lang]}</a
            >`,
        )}
      </div>
    </nav>`
  );
}

function masthead(visit: Visit, address: string): Html {
  const { gateway, account, lang, say, href } = visit;
  const here = URL.parse(address, 'http://gateway') ?? new URL('http://gateway');
  const other = href(here.pathname.replace(/^\/+/, '/'), {
    ...Object.fromEntries(here.searchParams),
    lang: say('en', 'zh'),
  });
  return html`<div class="wrap masthead">
    <a class="brand" href="${href('/')}">
      <img src="${href('/assets/mark.svg')}" alt="" width="32" height="32" />
      <span>${gateway.settings.archive.name}</span>
    </a>
    <div class="session">
      <a href="${other}" lang="${lang === 'zh' ? 'en' : 'zh-CN'}">${say('English', '中文')}</a>
      ${
        account
          ? [
              html`<a href="${href('/account')}">${account.fullName}</a>`,
              postForm(visit, '/sign-out', html`<button class="plain">${say('退出', 'Sign out')}</button>`),
            ]
          : html`<a href="${href('/sign-in')}">${say('登录', 'Sign in')}</a>`
      }
    </div>
  </div>`;
}

/** A whole document: the page, with what every page has around it. */
export function frame(visit: Visit, page: Page, address: string): string {
  const { gateway, lang, say, href, query } = visit;
  const { title, lead, up, layout, body, refusal, scripts = [] } = page;
  const { name, code } = gateway.settings.archive;
  const done = refusal ? undefined : DONE.get(query('done') ?? '');
  return html`<!doctype html>
    <html lang="${say('zh-CN', 'en')}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · ${name}</title>
        <link rel="icon" href="${href('/assets/mark.svg')}" />
        ${['frame.css', 'controls.css', 'content.css', 'tables.css'].map((file) => html`<link rel="stylesheet" href="${href(`/assets/${file}`)}" />`)}
        ${['console.js', ...scripts].map((file) => html`<script type="module" src="${href(`/assets/${file}`)}"></script>`)}
      </head>
      <body>
        <a class="skip" href="#main">${say('跳到正文', 'Skip to the content')}</a>
        <header>${masthead(visit, address)} ${tabs(visit, address)}</header>
        <main id="main" class="wrap ${layout}">
          ${up && html`<a class="up" href="${href(up.path)}">‹ ${up.label}</a>`}
          <h1>${title}</h1>
          ${lead && html`<p class="lead">${lead}</p>`} ${refusal && notice('bad', refusal[lang])}
          ${done && notice('good', done[lang])} ${body}
        </main>
        <footer>
          <div class="wrap">
            <span>${name} · ${code}</span>
            <a href="${href('/oai', { verb: 'Identify' })}">OAI-PMH</a>
            <a href="${href('/sru')}">SRU</a>
            <a href="${href('/api/openapi.json')}">OpenAPI</a>
          </div>
        </footer>
      </body>
    </html>`.source;
}
