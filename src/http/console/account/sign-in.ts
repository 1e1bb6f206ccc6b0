import { endSession } from '../../../accounts/sessions.js';
import { signIn } from '../../../accounts/sign-in.js';
import { html } from '../../../common/html.js';
import { readCookie, writeCookie } from '../cookies.js';
import { typed } from '../form.js';
import { anyone, type Answer, type Page } from '../route.js';
import { input, postForm, secretInput, submit } from '../view/fields.js';
import type { Visit } from '../visit.js';

/** One slash, and no backslash, space or control character, which a browser could read as the start of a host. */
const OWN_PATH = /^\/(?!\/)[!-[\]-~]*$/;

/** Replaces the browser's session, or with undefined ends it. */
export async function switchSession(
  { gateway, req, res }: Visit,
  session: string | undefined,
): Promise<void> {
  const earlier = readCookie(req, 'session');
  if (earlier !== undefined) await endSession(gateway.db, earlier);
  writeCookie(res, gateway.settings, 'session', session);
}

function onward({ href, query }: Visit): string | undefined {
  const next = query('next') ?? '';
  return OWN_PATH.test(next) ? href(next) : undefined;
}

function signInPage(visit: Visit): Page {
  const { say, query } = visit;
  const fields = [
    input(visit, {
      name: 'name',
      label: say('用户名', 'User name'),
      autocomplete: 'username',
      required: true,
    }),
    secretInput({ name: 'password', label: say('密码', 'Password'), required: true }, 'current-password'),
    submit(say('登录', 'Sign in')),
  ];
  return {
    title: say('登录', 'Sign in'),
    lead: say(
      '供移交单位和档案馆工作人员使用。查阅开放目录无需登录。',
      'For agencies and archive staff. The open catalogue needs no account.',
    ),
    layout: 'narrow',
    body: html`<div class="card">
        ${postForm(visit, '/sign-in', fields, { query: { next: query('next') } })}
      </div>
      <p class="hint">
        ${say('没有账号或忘记密码，请联系档案馆的管理员。', "For an account or a forgotten password, ask the archive's administrator.")}
      </p>`,
  };
}

/** Someone who is signed in goes on to their own first page. */
function show(visit: Visit): Answer {
  const { account, href, query } = visit;
  if (!account) return signInPage(visit);
  return { redirect: href(account.role === 'clerk' ? '/transfers' : '/dashboard', { done: query('done') }) };
}

async function enter(visit: Visit): Promise<Answer> {
  const { gateway, req, form, href } = visit;
  const credentials = { name: typed(form, 'name'), password: typed(form, 'password'), address: req.ip ?? '' };
  await switchSession(visit, await signIn(gateway, credentials));
  return { redirect: onward(visit) ?? href('/sign-in') };
}

async function leave(visit: Visit): Promise<Answer> {
  await switchSession(visit, undefined);
  return { redirect: visit.href('/') };
}

export const signInRoutes = [
  anyone.get('/sign-in', show),
  anyone.post('/sign-in', enter, { again: signInPage }),
  anyone.post('/sign-out', leave),
];
