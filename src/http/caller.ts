import type { Request } from 'express';
import { agencyOfToken } from '../agencies/agencies.js';
import { GatewayError } from '../common/errors.js';
import type { Gateway } from '../home/gateway.js';
import type { Channel } from '../store/tables/core.js';
import { bearerToken } from './request.js';

export interface AgencyCaller {
  readonly kind: 'agency';
  readonly agency: string;
  readonly actor: string;
  readonly channel: Channel;
}

/** Who calls the API. `actor` is their name in the log. */
export type Caller = AgencyCaller | { readonly kind: 'staff'; readonly actor: string };

export async function callerOf({ db }: Gateway, req: Request): Promise<Caller> {
  const token = bearerToken(req);
  const agency = token === undefined ? undefined : await agencyOfToken(db, token);
  if (agency) return { kind: 'agency', agency: agency.code, actor: `agency:${agency.code}`, channel: 'api' };
  throw new GatewayError(
    'unauthenticated',
    '令牌缺失或无效。请在 Authorization: Bearer 中给出档案馆发给本单位的令牌。',
    "The token is missing or not valid. Send the agency's token as Authorization: Bearer.",
  );
}

export async function agencyCaller(gateway: Gateway, req: Request): Promise<AgencyCaller> {
  const caller = await callerOf(gateway, req);
  if (caller.kind === 'agency') return caller;
  throw new GatewayError('forbidden', '只有移交单位才能提交移交包。', 'Only an agency can send a package.');
}
