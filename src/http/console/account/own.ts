import { issueToken } from '../../../accounts/accounts.js';
import { ROLE_NAMES } from '../../../accounts/roles.js';
import { changePassword } from '../../../accounts/sign-in.js';
import { html, type Html } from '../../../common/html.js';
import { typed } from '../form.js';
import { everyRole, staff, type Answer, type Page } from '../route.js';
import { postForm, secretInput, submit } from '../view/fields.js';
import { secretPage } from '../view/secret.js';
import { card } from '../view/widgets.js';
import type { SignedVisit } from '../visit.js';
import { newPasswordFields, newPasswordIn } from './new-password.js';
import { switchSession } from './sign-in.js';

function tokenCard(visit: SignedVisit): Html {
  const { account, say } = visit;
  return card(
    say('API 令牌', 'API token'),
    html`<p>
      ${say('供脚本读取各单位的移交、报告和回执。修改密码后令牌即失效。', "For scripts that read every agency's transfers, reports and receipts. A change of password voids it.")}
    </p>`,
    postForm(
      visit,
      '/account/token',
      submit(account.hasToken ? say('更换令牌', 'Replace the token') : say('生成令牌', 'Make a token'), ''),
    ),
  );
}

function accountPage(visit: SignedVisit): Page {
  const { account, say, lang } = visit;
  const fields = [
    secretInput(
      { name: 'current', label: say('当前密码', 'Current password'), required: true },
      'current-password',
    ),
    newPasswordFields(visit),
    submit(say('修改密码', 'Change the password')),
  ];
  return {
    title: say('我的账号', 'My account'),
    lead: [account.name, ROLE_NAMES[account.role][lang], account.agency].filter(Boolean).join(' · '),
    layout: 'narrow',
    body: html`${card(say('密码', 'Password'), postForm(visit, '/account/password', fields))}
    ${account.role !== 'clerk' && tokenCard(visit)}`,
  };
}

async function change(visit: SignedVisit): Promise<Answer> {
  const { gateway, account, req, form, href } = visit;
  const credentials = { name: account.name, password: typed(form, 'current'), address: req.ip ?? '' };
  await switchSession(visit, await changePassword(gateway, credentials, newPasswordIn(form)));
  return { redirect: href('/account', { done: 'password' }) };
}

async function newToken(visit: SignedVisit): Promise<Page> {
  const { gateway, account, actor, say } = visit;
  return secretPage(visit, {
    title: say('API 令牌', 'API token'),
    words: say('请在 Authorization: Bearer 中使用。', 'Send it as Authorization: Bearer.'),
    secret: await issueToken(gateway, account.name, actor),
    up: { path: '/account', label: say('我的账号', 'My account') },
  });
}

export const ownAccountRoutes = [
  everyRole.get('/account', accountPage),
  everyRole.post('/account/password', change, { again: accountPage }),
  staff.post('/account/token', newToken),
];
