import type { Request, Response } from 'express';
import type { Account } from '../../accounts/accounts.js';
import { GatewayError } from '../../common/errors.js';
import type { Lang, Text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import type { Services } from '../../service/services.js';
import { basePathOf, queryText } from '../request.js';
import { csrfToken, readCookie, writeCookie } from './cookies.js';
import { NO_FORM, type Form } from './form.js';

export type Query = Readonly<Record<string, string | number | undefined>>;

/** One request for a page, with all that is needed to write it. */
export interface Visit {
  readonly gateway: Gateway;
  readonly services: Services;
  readonly req: Request;
  readonly res: Response;
  readonly account?: Account;
  readonly lang: Lang;
  readonly form: Form;
  /** Why the form that was sent is being shown again. */
  readonly refusal?: Text;
  readonly say: (zh: string, en: string) => string;
  /** The address of one of the gateway's paths, wherever a proxy has put the gateway. */
  readonly href: (path: string, query?: Query) => string;
  readonly query: (name: string) => string | undefined;
  readonly param: (name: string) => string;
  readonly csrf: () => string;
}

export interface SignedVisit extends Visit {
  readonly account: Account;
  /** The account's name in the log. */
  readonly actor: string;
}

/** Chinese until English is asked for, whatever the browser prefers: office machines are often set up in English. */
function chooseLanguage(req: Request, res: Response, { settings }: Gateway): Lang {
  const asked = queryText(req, 'lang');
  if (asked !== 'zh' && asked !== 'en') return readCookie(req, 'lang') === 'en' ? 'en' : 'zh';
  writeCookie(res, settings, 'lang', asked);
  return asked;
}

export function visitOf(gateway: Gateway, services: Services, req: Request, res: Response): Visit {
  const lang = chooseLanguage(req, res, gateway);
  const base = basePathOf(gateway.settings);
  let csrf: string | undefined;
  return {
    ...{ gateway, services, req, res, lang, form: NO_FORM },
    say: (zh, en) => (lang === 'zh' ? zh : en),
    href(path, query = {}) {
      const search = new URLSearchParams();
      for (const [name, value] of Object.entries(query))
        if (value !== undefined) search.set(name, String(value));
      return `${base}${path}${search.size > 0 ? `?${search.toString()}` : ''}`;
    },
    query: (name) => queryText(req, name),
    param: (name) => String(req.params[name]),
    csrf: () => (csrf ??= csrfToken(res, gateway.settings)),
  };
}

/** A whole number from 1 in the address, such as a page or a version; undefined where there is none. */
export function numberIn({ query }: Visit, name: string): number | undefined {
  const value = query(name) ?? '';
  return /^[1-9]\d{0,8}$/.test(value) ? Number(value) : undefined;
}

export function noSuchPage(): GatewayError {
  return new GatewayError('not-found', '没有这个地址。', 'There is nothing at this address.');
}
