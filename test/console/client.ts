import { followLink } from '../../src/accounts/links.js';
import { addAccount } from '../../src/accounts/manage.js';
import { createApp } from '../../src/http/app.js';

export const PASSWORD = '一句好记的 long password';

const unescape = (markup: string) => markup.replace(/&#(\d+);/g, (_all, code) => String.fromCharCode(code));

/** The words of a page, without its markup. */
export const wordsOf = (page: string) => unescape(page.replace(/<[^>]*>/g, ' ')).replace(/\s+/g, ' ');

/** The values of an attribute on a page. */
export const attributesOf = (page: string, name: string) =>
  [...page.matchAll(new RegExp(`\\s${name}="([^"]*)"`, 'g'))].map(([, value]) => unescape(value));

/** A browser without a script: it keeps cookies, sends forms and follows no redirect. */
export function visitor(url: string, always = {}) {
  const cookies = new Map<string, string>();

  async function request(path: string, { headers = {}, ...init } = {}) {
    const cookie = [...cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const response = await fetch(url + path, {
      redirect: 'manual',
      ...init,
      headers: { cookie, ...always, ...headers },
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
      if (value === '') cookies.delete(name);
      else cookies.set(name, value);
    }
    const bytes = Buffer.from(await response.arrayBuffer());
    const { status, headers: answered } = response;
    const page = bytes.toString();
    return {
      status,
      headers: answered,
      location: answered.get('location'),
      bytes,
      page,
      words: wordsOf(page),
    };
  }

  async function csrf() {
    const { page } = await request('/sign-in');
    const form = page.includes('name="csrf"') ? page : (await request('/account')).page;
    return /name="csrf" value="([^"]+)"/.exec(form)[1];
  }

  /** Sends a form. A value may be a list, or a File, which makes the form multipart. */
  async function post(path: string, fields = {}, init = {}) {
    const entries = Object.entries({ csrf: await csrf(), ...fields }).flatMap(([name, given]) =>
      [given ?? []].flat().map((value) => [name, value]),
    );
    const body = entries.some(([, value]) => value instanceof File) ? new FormData() : new URLSearchParams();
    for (const [name, value] of entries) body.append(name, value);
    return request(path, { method: 'POST', body, ...init });
  }

  const signIn = (name: string, password = PASSWORD, query = '') =>
    post(`/sign-in${query}`, { name, password });
  return { cookies, request, csrf, post, signIn };
}

/** Adds an account with `PASSWORD` to a server from `serve`, and gives a visitor who is signed in to it. */
export async function signedIn({ gateway, url }, role: string, { name = role, agency = 'X034' } = {}) {
  const details = { name, role, fullName: `示例${name}`, agency: role === 'clerk' ? agency : undefined };
  const { link } = await addAccount(gateway, details, 'test');
  const client = visitor(url);
  client.cookies.set('gateway_session', await followLink(gateway, link, { password: PASSWORD }));
  return client;
}

/** Every route that an express router has, as `GET /path/:parameter`. By default, those of the whole gateway. */
export function routesOf(gateway, router = createApp(gateway, {}).router): string[] {
  return router.stack.flatMap(({ route, handle }) => {
    if (route) return Object.keys(route.methods).map((method) => `${method.toUpperCase()} ${route.path}`);
    return handle.stack ? routesOf(gateway, handle) : [];
  });
}

/** Records as a CSV file for a form. */
export function csvFile(records: object[], name = '目录.csv') {
  const headings = Object.keys(records[0]);
  const rows = [headings, ...records.map((record) => headings.map((heading) => record[heading] ?? ''))];
  return new File([rows.map((row) => row.join(',')).join('\r\n')], name);
}
