import { followLink, readLink } from '../../../accounts/links.js';
import { html } from '../../../common/html.js';
import { filled } from '../form.js';
import { anyone, type Answer, type Page } from '../route.js';
import { input, postForm, submit } from '../view/fields.js';
import type { Visit } from '../visit.js';
import { newPasswordFields, newPasswordIn } from './new-password.js';
import { switchSession } from './sign-in.js';

async function setupPage(visit: Visit): Promise<Page> {
  const { gateway, say, query } = visit;
  const token = query('token') ?? '';
  const account = await readLink(gateway.db, token);
  const fields = [
    !account && [
      input(visit, {
        name: 'name',
        label: say('用户名', 'User name'),
        autocomplete: 'username',
        required: true,
      }),
      input(visit, { name: 'fullName', label: say('姓名', 'Full name'), autocomplete: 'name' }),
    ],
    newPasswordFields(visit),
    submit(say('保存并登录', 'Save and sign in')),
  ];
  return {
    title: account ? say('设置密码', 'Choose a password') : say('设立管理员', 'Set up the administrator'),
    lead: account
      ? say(
          `您的用户名是 ${account.name}。此链接只能用一次。`,
          `Your user name is ${account.name}. This link works once.`,
        )
      : say(
          '管理员负责登记移交单位和开设其他账号。此链接只能用一次。',
          'The administrator registers agencies and opens the other accounts. This link works once.',
        ),
    layout: 'narrow',
    body: html`<div class="card">${postForm(visit, '/setup', fields, { query: { token } })}</div>`,
  };
}

async function setUp(visit: Visit): Promise<Answer> {
  const { gateway, form, href, query } = visit;
  const chosen = {
    name: filled(form, 'name'),
    fullName: filled(form, 'fullName'),
    password: newPasswordIn(form),
  };
  await switchSession(visit, await followLink(gateway, query('token') ?? '', chosen));
  return { redirect: href('/sign-in', { done: 'password' }) };
}

export const setupRoutes = [
  anyone.get('/setup', setupPage),
  anyone.post('/setup', setUp, { again: setupPage }),
];
