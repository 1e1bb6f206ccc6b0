import type { Request } from 'express';
import type { Lang } from '../common/text.js';
import type { Settings } from '../home/settings.js';

/** A query parameter's first value; undefined where it is absent or empty. */
export function queryText(req: Request, name: string): string | undefined {
  const value: unknown = req.query[name];
  const first: unknown = Array.isArray(value) ? value[0] : value;
  return typeof first === 'string' && first !== '' ? first : undefined;
}

/** The language of an API answer: `?lang=`, else Accept-Language, else Chinese. */
export function langOf(req: Request): Lang {
  const asked = queryText(req, 'lang') ?? req.acceptsLanguages('zh', 'en');
  return asked === 'en' ? 'en' : 'zh';
}

export function bearerToken(req: Request): string | undefined {
  return /^Bearer +(\S+) *$/i.exec(req.get('authorization') ?? '')?.[1];
}

/** The gateway's address as its callers know it, without a slash at the end. */
export function baseUrlOf(req: Request, { server }: Settings): string {
  if (server.baseUrl !== undefined) return server.baseUrl.replace(/\/+$/, '');
  // Express takes these from X-Forwarded-* only for as many proxies as the settings trust.
  const host = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i.test(req.host)
    ? req.host
    : `localhost:${req.socket.localPort ?? server.port}`;
  return `${req.secure ? 'https' : 'http'}://${host}`;
}

/** The path under which a proxy serves the gateway, to go before its own paths. Empty at the root. */
export function basePathOf({ server }: Settings): string {
  return server.baseUrl === undefined ? '' : new URL(server.baseUrl).pathname.replace(/\/+$/, '');
}

/** The pattern of the route that took a request, for logs. A real path or query may hold a secret or a closed record's code. */
export function routeOf(req: Request): string {
  return String((req.route as { path?: string | string[] | RegExp } | undefined)?.path ?? 'other');
}
