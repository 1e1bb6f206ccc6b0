/** What the gateway tells the page that sends a transfer. */
export const setup = JSON.parse(document.querySelector('[data-setup]').dataset.setup);

export const say = (zh, en) => (setup.lang === 'zh' ? zh : en);

/** Something for the clerk to put right, perhaps with a link to the details. */
export class Refusal extends Error {
  constructor(zh, en, link) {
    super(say(zh, en));
    this.link = link;
  }
}

/** The refusal in an answer of the gateway's: a problem document, or the two lines that tus gives. */
export function refusalIn(status, body) {
  if (status === 401) {
    return new Refusal(
      '登录已过期。请在另一个窗口重新登录，然后刷新此页面。',
      'Your session has ended. Sign in again, then reload this page.',
    );
  }
  try {
    const { zh, en } = JSON.parse(body).messages;
    return new Refusal(zh, en);
  } catch {
    const [zh, en] = body.trim().split('\n');
    const isOwn = en !== undefined && !body.includes('<');
    return isOwn
      ? new Refusal(zh, en)
      : new Refusal(`网关的回答是 ${status}。`, `The gateway answered ${status}.`);
  }
}
