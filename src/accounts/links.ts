import { GatewayError } from '../common/errors.js';
import { hashToken, newToken } from '../common/ids.js';
import { timestamp } from '../common/time.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import {
  accountName,
  actorOf,
  administrators,
  changeAccounts,
  insertAccount,
  requireAccount,
  type Account,
  type Directory,
} from './accounts.js';
import { hoursFromNow } from './expiry.js';
import { hashPassword } from './password.js';
import { startSession } from './sessions.js';

// A password is only ever chosen by its holder, at a link that works once.

export const LINK_HOURS = 72;

export const linkUrl = (baseUrl: string, token: string): string => `${baseUrl}/setup?token=${token}`;

/** The token of a link for an account, or with null for the first administrator. */
export async function issueLink(db: Database, account: string | null): Promise<string> {
  const token = newToken('link');
  await db.deleteFrom('account_links').where('expires', '<=', timestamp()).execute();
  await db
    .insertInto('account_links')
    .values({ token_hash: hashToken(token), account, expires: hoursFromNow(LINK_HOURS) })
    .execute();
  return token;
}

/** The token of a link that sets up the administrator, unless there is one who can sign in. */
export function setupLink(directory: Directory): Promise<string | undefined> {
  return changeAccounts(directory, async (trx) =>
    (await administrators(trx)).length === 0 ? issueLink(trx, null) : undefined,
  );
}

/** The account whose password a link sets; undefined for the first administrator's. */
export async function readLink(db: Database, token: string): Promise<Account | undefined> {
  const link = await db
    .selectFrom('account_links')
    .select('account')
    .where('token_hash', '=', hashToken(token))
    .where('expires', '>', timestamp())
    .executeTakeFirst();
  if (link?.account) return requireAccount(db, link.account);
  if (link && (await administrators(db)).length === 0) return undefined;
  throw new GatewayError(
    'not-found',
    '此链接已用过或已过期。请向管理员索取新的链接；如果还没有管理员，重新启动网关即可得到。',
    'This link has been used, or has expired. Ask an administrator for another; if there is none yet, start the gateway again.',
  );
}

/** Uses a link up: sets the password, and gives a session's token. The names count only for the first administrator. */
export async function followLink(
  directory: Directory,
  token: string,
  { name = '', fullName, password }: { name?: string; fullName?: string; password: string },
): Promise<string> {
  const invited = await readLink(directory.db, token);
  const holder = { name: invited?.name ?? accountName(name) };
  const [actor, hash] = [actorOf(holder), await hashPassword(password, holder.name)];
  return changeAccounts(directory, async (trx) => {
    const account =
      (await readLink(trx, token)) ?? (await insertAccount(trx, { name, fullName, role: 'admin' }, actor));
    await trx.updateTable('accounts').set({ password_hash: hash }).where('name', '=', account.name).execute();
    await trx.deleteFrom('account_links').where('account', '=', account.name).execute();
    if (account.role === 'admin')
      await trx.deleteFrom('account_links').where('account', 'is', null).execute();
    await writeLog(trx, { actor, action: 'account.password-set', subject: account.name });
    return startSession(trx, account.name);
  });
}
