import { createHmac, timingSafeEqual } from 'node:crypto';
import { parse } from 'cookie';
import type { CookieOptions, Request, Response } from 'express';
import type { Account } from '../../accounts/accounts.js';
import { accountOfSession } from '../../accounts/sessions.js';
import { GatewayError } from '../../common/errors.js';
import { newToken } from '../../common/ids.js';
import type { Settings } from '../../home/settings.js';
import type { Database } from '../../store/tables/tables.js';
import { basePathOf } from '../request.js';

/** `form` stands in for the session in the forms that come before there is one. */
type CookieName = 'session' | 'form' | 'lang';

export const CSRF_FIELD = 'csrf';
const CSRF_HEADER = 'X-CSRF-Token';
const YEAR_MS = 365 * 86_400_000;

export function readCookie(req: Request, name: CookieName): string | undefined {
  const value = parse(req.get('cookie') ?? '')[`gateway_${name}`];
  return value === '' ? undefined : value;
}

/** Sets a cookie, or with undefined clears it. Only the language outlives the browser's window. */
export function writeCookie(
  res: Response,
  settings: Settings,
  name: CookieName,
  value: string | undefined,
): void {
  const options: CookieOptions = {
    httpOnly: true,
    sameSite: 'lax',
    secure: res.req.secure || /^https:/i.test(settings.server.baseUrl ?? ''),
    path: basePathOf(settings) || '/',
    ...(name === 'lang' && { maxAge: YEAR_MS }),
  };
  if (value === undefined) res.clearCookie(`gateway_${name}`, options);
  else res.cookie(`gateway_${name}`, value, options);
}

export async function signedInAccount(db: Database, req: Request): Promise<Account | undefined> {
  const session = readCookie(req, 'session');
  return session === undefined ? undefined : accountOfSession(db, session);
}

const secretOf = (req: Request): string | undefined => readCookie(req, 'session') ?? readCookie(req, 'form');
const proofOf = (secret: string): string => createHmac('sha256', secret).update('csrf').digest('base64url');

/** What a form must send back. Another site can neither read it nor work it out without the cookie. */
export function csrfToken(res: Response, settings: Settings): string {
  const known = secretOf(res.req);
  const secret = known ?? newToken('form');
  if (known === undefined) writeCookie(res, settings, 'form', secret);
  return proofOf(secret);
}

/** Refuses a request that does not come from one of this browser's own console pages. */
export function assertFromConsole(req: Request, field?: string): void {
  const secret = secretOf(req);
  const [given, expected] = [
    Buffer.from(req.get(CSRF_HEADER) ?? field ?? ''),
    Buffer.from(proofOf(secret ?? '')),
  ];
  // A neighbouring host can plant a cookie and so know its proof, but cannot make the browser call it this origin.
  const foreign = ['cross-site', 'same-site'].includes(req.get('sec-fetch-site') ?? '');
  if (
    secret !== undefined &&
    !foreign &&
    given.length === expected.length &&
    timingSafeEqual(given, expected)
  )
    return;
  throw new GatewayError(
    'forbidden',
    '页面已失效，或请求并非来自本站。请返回并刷新页面后再试；浏览器须允许 Cookie。',
    'The page is out of date, or the request came from another site. Go back, reload it and try again; cookies must be allowed.',
  );
}
