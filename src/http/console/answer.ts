import { GatewayError } from '../../common/errors.js';
import { html } from '../../common/html.js';
import { problemOf, sendProblem, type Problem } from '../problem.js';
import { signedInAccount } from './cookies.js';
import { readForm, readUploads, type Form } from './form.js';
import type { Answer, Page, Route } from './route.js';
import { frame } from './view/frame.js';
import type { Visit } from './visit.js';

/** How long a refused upload may go on, so that the browser reads the answer before the connection is cut. */
const LINGER_MS = 30_000;

function problemPage({ say, href, lang }: Visit, { status, messages }: Problem): Page {
  const titles = new Map([
    [403, say('无权进行此操作', 'Not allowed')],
    [404, say('未找到', 'Not found')],
  ]);
  return {
    status,
    title: titles.get(status) ?? say('未能完成', 'That did not work'),
    layout: 'narrow',
    body: html`<div class="card">
      <p>${messages[lang]}</p>
      <a href="${href('/')}">${say('返回首页', 'Back to the front page')}</a>
    </div>`,
  };
}

/** `address` is where the same page can be had again, for the link to the other language. */
function send(visit: Visit, answer: Answer, address: string): void {
  const { req, res } = visit;
  if (answer === 'sent') return;
  if ('redirect' in answer) res.redirect(303, answer.redirect);
  else
    res
      .status(answer.status ?? 200)
      .type('html')
      .send(frame(visit, answer, address));
  if (req.complete) return;
  req.resume();
  setTimeout(() => req.complete || req.socket.destroy(), LINGER_MS).unref();
}

/** PostgreSQL cannot hold or compare a NUL, and nothing that a person types has one. */
const holdsNul = (): GatewayError =>
  new GatewayError('usage', '请求中含有空字符（NUL）。', 'The request holds a NUL character.');

/** Runs a form's handler. A refusal that its sender can put right shows the form again. */
async function submit(route: Route, visit: Visit, read: () => Promise<Form>): Promise<Answer> {
  let { form } = visit;
  try {
    const sent = await read();
    if ([...sent.fields.values()].some((value) => value.includes('\0'))) throw holdsNul();
    form = sent;
    return await route.handle({ ...visit, form });
  } catch (error) {
    const { status, messages } = problemOf(error);
    if (!route.again || status >= 500 || status === 403) throw error;
    return { ...(await route.again({ ...visit, form, refusal: messages })), status, refusal: messages };
  }
}

function run(route: Route, visit: Visit, address: string): Answer | Promise<Answer> {
  const { gateway, req, res, account, href } = visit;
  const { roles, uploads } = route;
  if (roles && !account) return { redirect: href('/sign-in', { next: address }) };
  if (roles && account && !roles.includes(account.role)) {
    throw new GatewayError('forbidden', '此页面不对您的角色开放。', 'This page is not for your role.');
  }
  if (req.url.includes('%00')) throw holdsNul();
  if (route.method === 'get') return route.handle(visit);
  if (!uploads) return submit(route, visit, () => readForm(req, res));
  return gateway.withScratch((scratch) =>
    submit(route, visit, () => readUploads(req, res, scratch, uploads(gateway.settings))),
  );
}

/** Answers a request with a route, or with a page that says why not. */
export async function answer(route: Route, anonymous: Visit, address: string): Promise<void> {
  const { gateway, req, res } = anonymous;
  let visit = anonymous;
  try {
    visit = { ...anonymous, account: await signedInAccount(gateway.db, req) };
    send(visit, await run(route, visit, address), address);
  } catch (error) {
    const problem = problemOf(error);
    if (problem.status >= 500) gateway.logger.error({ err: error, route: route.path }, 'a page failed');
    // A download that cannot be finished must not look whole.
    if (res.headersSent) return void res.destroy();
    for (const header of ['Content-Disposition', 'Content-Length', 'ETag']) res.removeHeader(header);
    // The page does not repeat the address, so a closed record's is an unknown one's to the byte.
    if (req.accepts(['html', 'json']) !== 'json') send(visit, problemPage(visit, problem), '/');
    else sendProblem(req, res, problem);
  }
}
