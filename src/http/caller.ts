import type { Request } from 'express';
import { accountOfToken, actorOf, type Account } from '../accounts/accounts.js';
import { agencyOfToken } from '../agencies/agencies.js';
import { GatewayError } from '../common/errors.js';
import type { Gateway } from '../home/gateway.js';
import type { Channel } from '../store/tables/core.js';
import type { Database } from '../store/tables/tables.js';
import { assertFromConsole, signedInAccount } from './console/cookies.js';
import { bearerToken } from './request.js';

export interface AgencyCaller {
  readonly kind: 'agency';
  readonly agency: string;
  readonly actor: string;
  readonly channel: Channel;
}

/** Who calls the API. `actor` is their name in the log. */
export type Caller = AgencyCaller | { readonly kind: 'staff'; readonly actor: string };

function asCaller(account: Account): Caller {
  const [{ agency }, actor] = [account, actorOf(account)];
  return agency === undefined
    ? { kind: 'staff', actor }
    : { kind: 'agency', agency, actor, channel: 'console' };
}

async function callerOfToken(db: Database, token: string): Promise<Caller | undefined> {
  const agency = await agencyOfToken(db, token);
  if (agency) return { kind: 'agency', agency: agency.code, actor: `agency:${agency.code}`, channel: 'api' };
  const account = await accountOfToken(db, token);
  return account && asCaller(account);
}

/** A browser sends its cookie whoever wrote the page, so a request that changes anything must prove its origin. */
async function callerOfSession(db: Database, req: Request): Promise<Caller | undefined> {
  const account = await signedInAccount(db, req);
  if (account && req.method !== 'GET' && req.method !== 'HEAD') assertFromConsole(req);
  return account && asCaller(account);
}

/** The holder of the bearer token or, where there is none, of the console's session. */
export async function callerOf({ db }: Gateway, req: Request): Promise<Caller> {
  const token = bearerToken(req);
  const caller = await (token === undefined ? callerOfSession(db, req) : callerOfToken(db, token));
  if (caller) return caller;
  throw new GatewayError(
    'unauthenticated',
    '令牌缺失或无效。请在 Authorization: Bearer 中给出档案馆发给本单位的令牌，或登录控制台。',
    "The token is missing or not valid. Send the agency's token as Authorization: Bearer, or sign in to the console.",
  );
}

export async function agencyCaller(gateway: Gateway, req: Request): Promise<AgencyCaller> {
  const caller = await callerOf(gateway, req);
  if (caller.kind === 'agency') return caller;
  throw new GatewayError('forbidden', '只有移交单位才能提交移交包。', 'Only an agency can send a package.');
}
