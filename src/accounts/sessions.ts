import { hashToken, newToken } from '../common/ids.js';
import { timestamp } from '../common/time.js';
import type { Database } from '../store/tables/tables.js';
import { accountOf, type Account } from './accounts.js';
import { hoursFromNow } from './expiry.js';

/** A session ends after this long without a request. A long upload keeps it alive. */
const IDLE_HOURS = 8;
/** How stale its expiry may be, so that most requests write nothing. */
const RENEW_HOURS = 0.25;

/** Gives the new session's token. Only its hash is kept. */
export async function startSession(db: Database, account: string): Promise<string> {
  const token = newToken('session');
  await db.deleteFrom('sessions').where('expires', '<=', timestamp()).execute();
  await db
    .insertInto('sessions')
    .values({ token_hash: hashToken(token), account, expires: hoursFromNow(IDLE_HOURS) })
    .execute();
  return token;
}

export async function accountOfSession(db: Database, token: string): Promise<Account | undefined> {
  const hash = hashToken(token);
  const row = await db
    .selectFrom('sessions')
    .innerJoin('accounts', 'accounts.name', 'sessions.account')
    .selectAll('accounts')
    .select('sessions.expires')
    .where('sessions.token_hash', '=', hash)
    .where('sessions.expires', '>', timestamp())
    .where('accounts.disabled', '=', 0)
    .executeTakeFirst();
  if (row && row.expires < hoursFromNow(IDLE_HOURS - RENEW_HOURS)) {
    await db
      .updateTable('sessions')
      .set({ expires: hoursFromNow(IDLE_HOURS) })
      .where('token_hash', '=', hash)
      .execute();
  }
  return row && accountOf(row);
}

export async function endSession(db: Database, token: string): Promise<void> {
  await db.deleteFrom('sessions').where('token_hash', '=', hashToken(token)).execute();
}
