import {
  listAccounts,
  requireAccount,
  type Account,
  type AccountDetails,
} from '../../../accounts/accounts.js';
import { LINK_HOURS, linkUrl } from '../../../accounts/links.js';
import {
  addAccount,
  removeAccount,
  resetAccount,
  setDisabled,
  updateAccount,
} from '../../../accounts/manage.js';
import { ROLE_NAMES, ROLES } from '../../../accounts/roles.js';
import { listAgencies } from '../../../agencies/agencies.js';
import { GatewayError } from '../../../common/errors.js';
import { html, type Html } from '../../../common/html.js';
import { baseUrlOf } from '../../request.js';
import { filled, typed } from '../form.js';
import { admins, type Answer, type Page, type Route } from '../route.js';
import { input, postForm, select, submit, type Choice } from '../view/fields.js';
import { removalForm } from '../view/removal.js';
import { secretPage } from '../view/secret.js';
import { badge, card, link, table, twoLines } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';

const pathOf = (name: string): string => `/accounts/${encodeURIComponent(name)}`;

function stateBadge({ say }: SignedVisit, { disabled, hasPassword }: Account): Html {
  if (disabled) return badge('quiet', say('已停用', 'Disabled'));
  return hasPassword
    ? badge('good', say('正常', 'Active'))
    : badge('warn', say('待设密码', 'No password yet'));
}

function detailsIn({ form }: SignedVisit): AccountDetails {
  const role = typed(form, 'role');
  return {
    role,
    fullName: filled(form, 'fullName'),
    agency: role === 'clerk' ? filled(form, 'agency') : undefined,
  };
}

async function detailFields(visit: SignedVisit, account?: Account): Promise<Html[]> {
  const { gateway, say, lang, query } = visit;
  const agencies = (await listAgencies(gateway.db)).map(({ code, name }): Choice => [
    code,
    `${name} (${code})`,
  ]);
  const agency = {
    name: 'agency',
    label: say('所属单位', 'Agency'),
    value: account?.agency ?? query('agency'),
    hint: say('只有单位档案员需要。', 'For a clerk only.'),
  };
  return [
    input(visit, { name: 'fullName', label: say('姓名', 'Full name'), value: account?.fullName }),
    select(
      visit,
      { name: 'role', label: say('角色', 'Role'), value: account?.role },
      ROLES.map((role) => [role, ROLE_NAMES[role][lang]]),
    ),
    select(visit, agency, [['', '—'], ...agencies]),
  ];
}

async function listPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say, href, lang } = visit;
  const rows = (await listAccounts(gateway.db)).map((account) => [
    twoLines(link(href(pathOf(account.name)), account.fullName), account.name),
    twoLines(ROLE_NAMES[account.role][lang], account.agency),
    stateBadge(visit, account),
  ]);
  const fields = [
    input(visit, { name: 'name', label: say('用户名', 'User name'), required: true }),
    await detailFields(visit),
    submit(say('开设账号', 'Open the account')),
  ];
  return {
    title: say('账号', 'Accounts'),
    body: html`<div class="sides">
      <div>${table([say('账号', 'Account'), say('角色', 'Role'), say('状态', 'State')], rows)}</div>
      <div>${card(say('新账号', 'A new account'), postForm(visit, '/accounts', fields))}</div>
    </div>`,
  };
}

async function accountPage(visit: SignedVisit): Promise<Page> {
  const { gateway, say, href, param } = visit;
  const account = await requireAccount(gateway.db, param('name'));
  const [{ name, fullName, disabled }, path] = [account, pathOf(account.name)];
  const access = [
    html`<p>
        ${say('重置密码或停用后，此账号在各处的登录和令牌立即失效。', 'A reset or a disabling ends its sessions and its token at once.')}
      </p>
      <div class="actions">
        ${!disabled && name !== visit.account.name && postForm(visit, `${path}/reset`, html`<button>${say('重置密码', 'Reset the password')}</button>`)}
        ${
          disabled
            ? postForm(visit, `${path}/enable`, html`<button>${say('启用', 'Enable')}</button>`)
            : postForm(
                visit,
                `${path}/disable`,
                html`<button class="danger">${say('停用', 'Disable')}</button>`,
              )
        }
      </div>
      <hr />`,
    removalForm(
      visit,
      `${path}/remove`,
      say('删除此账号；日志中的记录保留', 'Remove this account; the log keeps what it did'),
    ),
  ];
  return {
    title: fullName,
    lead: html`${name} ${stateBadge(visit, account)} ·
    ${link(href('/log', { actor: `account:${name}` }), say('此账号的操作', 'What it has done'))}`,
    up: { path: '/accounts', label: say('账号', 'Accounts') },
    body: html`<div class="columns">
      ${card(say('姓名与角色', 'Name and role'), postForm(visit, path, [await detailFields(visit, account), submit(say('保存', 'Save'))]))}
      ${card(say('登录', 'Signing in'), access)}
    </div>`,
  };
}

function linkPage(visit: SignedVisit, name: string, token: string): Page {
  const { gateway, req, say } = visit;
  return secretPage(visit, {
    title: say(`${name} 设置密码的链接`, `The link at which ${name} chooses a password`),
    words: say(
      `请把此链接交给本人。它在 ${LINK_HOURS} 小时内有效，只能用一次。`,
      `Give it to that person alone. It works once, within ${LINK_HOURS} hours.`,
    ),
    secret: linkUrl(baseUrlOf(req, gateway.settings), token),
    up: { path: '/accounts', label: say('账号', 'Accounts') },
  });
}

async function add(visit: SignedVisit): Promise<Page> {
  const { gateway, form, actor } = visit;
  const { account, link: token } = await addAccount(
    gateway,
    { ...detailsIn(visit), name: typed(form, 'name') },
    actor,
  );
  return linkPage(visit, account.name, token);
}

async function reset(visit: SignedVisit): Promise<Page> {
  const { gateway, account, actor, param } = visit;
  const { name } = await requireAccount(gateway.db, param('name'));
  // Whoever resets stays able to sign in, so there is always an administrator who can.
  if (name === account.name)
    throw new GatewayError(
      'conflict',
      '请在“我的账号”中修改自己的密码。',
      'Change your own password under "My account".',
    );
  return linkPage(visit, name, await resetAccount(gateway, name, actor));
}

function change(verb: string, act: (visit: SignedVisit, name: string) => Promise<void>): Route {
  const handle = async (visit: SignedVisit): Promise<Answer> => {
    await act(visit, visit.param('name'));
    return { redirect: visit.href('/accounts', { done: verb === '/remove' ? 'removed' : 'saved' }) };
  };
  return admins.post(`/accounts/:name${verb}`, handle, { again: accountPage });
}

export const accountRoutes = [
  admins.get('/accounts', listPage),
  admins.post('/accounts', add, { again: listPage }),
  admins.get('/accounts/:name', accountPage),
  admins.post('/accounts/:name/reset', reset, { again: accountPage }),
  change('', (visit, name) => updateAccount(visit.gateway, name, detailsIn(visit), visit.actor)),
  change('/disable', ({ gateway, actor }, name) => setDisabled(gateway, name, true, actor)),
  change('/enable', ({ gateway, actor }, name) => setDisabled(gateway, name, false, actor)),
  change('/remove', ({ gateway, actor }, name) => removeAccount(gateway, name, actor)),
];
