import type { Gateway } from '../../home/gateway.js';
import { element, type Xml } from '../../xml/write.js';
import type { Audience } from '../audience.js';
import type { Tokens } from './token.js';

/** What every verb is given. */
export interface Exchange extends Pick<Gateway, 'db' | 'settings' | 'profiles'> {
  readonly audience: Audience;
  readonly scopes: readonly string[];
  /** The gateway's address, without `/oai`. */
  readonly baseUrl: string;
  readonly responseDate: string;
  readonly tokens: Tokens;
}

export interface Paging {
  /** How many entries earlier pages held. */
  readonly cursor: number;
  readonly count: number;
  /** The size of the list when it was counted. */
  readonly size: number;
  readonly next: string | undefined;
}

/** The end of a page: nothing for a list of one page, and an empty token on the last of several (3.5). */
export function resumption({ cursor, count, size, next }: Paging): Xml | undefined {
  if (cursor === 0 && next === undefined) return undefined;
  // Changes lengthen a list under way, and some harvesters stop as soon as they have had its size.
  const completeListSize = next === undefined ? cursor + count : Math.max(size, cursor + count + 1);
  return element('resumptionToken', { completeListSize, cursor }, next);
}
