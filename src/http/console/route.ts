import { actorOf } from '../../accounts/accounts.js';
import type { Html } from '../../common/html.js';
import type { Text } from '../../common/text.js';
import type { Settings } from '../../home/settings.js';
import type { Role } from '../../store/tables/accounts.js';
import type { SignedVisit, Visit } from './visit.js';

export interface Page {
  readonly title: string;
  /** A line under the title. */
  readonly lead?: Html | string;
  /** The page that this one lies under. */
  readonly up?: { readonly path: string; readonly label: string };
  readonly layout?: 'narrow' | 'front';
  readonly body: Html;
  readonly status?: number;
  /** Why the form on it was refused. */
  readonly refusal?: Text;
  /** Assets to run besides console.js. */
  readonly scripts?: readonly string[];
}

/** A page, an address to go to, or `sent` where the handler has answered by itself. */
export type Answer = Page | { readonly redirect: string } | 'sent';

type Handler<V, A> = (visit: V) => A | Promise<A>;

interface FormOptions<V> {
  /** The page to show, with the reason and what was typed, when the form is refused. */
  readonly again?: Handler<V, Page>;
  /** How many bytes of files the form may carry. Without it, none. */
  readonly uploads?: (settings: Settings) => number;
}

export interface Route extends FormOptions<Visit> {
  readonly method: 'get' | 'post';
  readonly path: string;
  /** Who may use it. Without roles, anyone. */
  readonly roles?: readonly Role[];
  readonly handle: Handler<Visit, Answer>;
}

interface Routes<V> {
  get(path: string, handle: Handler<V, Answer>): Route;
  post(path: string, handle: Handler<V, Answer>, options?: FormOptions<V>): Route;
}

function routesFor<V>(roles: readonly Role[] | undefined, narrow: (visit: Visit) => V): Routes<V> {
  return {
    get: (path, handle) => ({ method: 'get', path, roles, handle: (visit) => handle(narrow(visit)) }),
    post: (path, handle, { again, uploads } = {}) => ({
      ...{ method: 'post', path, roles, uploads },
      handle: (visit) => handle(narrow(visit)),
      again: again && ((visit) => again(narrow(visit))),
    }),
  };
}

function signed(visit: Visit): SignedVisit {
  const { account } = visit;
  if (!account) throw new Error('A route with roles was reached without an account');
  return { ...visit, account, actor: actorOf(account) };
}

// A route can be made only by saying whom it is for.
export const anyone = routesFor(undefined, (visit) => visit);
export const everyRole = routesFor(['clerk', 'staff', 'admin'], signed);
export const clerks = routesFor(['clerk'], signed);
export const staff = routesFor(['staff', 'admin'], signed);
export const admins = routesFor(['admin'], signed);
