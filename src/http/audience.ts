import type { Request, Response } from 'express';
import type { Gateway } from '../home/gateway.js';
import type { Audience } from '../publish/audience.js';
import { audienceOfToken } from '../publish/partners.js';
import { bearerToken } from './request.js';

/**
 * The public, or the partner whose token the request bears. A cache may keep nothing that a partner was sent,
 * and must ask again before it reuses the rest, as a record can close at any moment.
 */
export function audienceOf({ db }: Pick<Gateway, 'db'>, req: Request, res: Response): Promise<Audience> {
  const token = bearerToken(req);
  res.vary('Authorization').set('Cache-Control', token === undefined ? 'no-cache' : 'private, no-store');
  return audienceOfToken(db, token);
}
