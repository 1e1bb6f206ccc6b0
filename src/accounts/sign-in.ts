import { GatewayError } from '../common/errors.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import { accountName, actorOf, changeAccounts, findAccountRow, type Directory } from './accounts.js';
import { attempt } from './attempts.js';
import { hashPassword, matchesPassword } from './password.js';
import { startSession } from './sessions.js';

interface Credentials {
  readonly name: string;
  readonly password: string;
  /** Where the request came from. */
  readonly address: string;
}

/** The same for an unknown name, a disabled account and a wrong password. */
const refusal = (): GatewayError =>
  new GatewayError('unauthenticated', '用户名或密码不正确。', 'The user name or the password is wrong.');

/** Checks a password, and gives a function that runs a change only if it is still the account's password then. */
async function authenticate(
  directory: Directory,
  { name: typed, password, address }: Credentials,
): Promise<<T>(change: (trx: Database, name: string) => Promise<T>) => Promise<T>> {
  const { db } = directory;
  const name = accountName(typed);
  const row = await findAccountRow(db, name);
  const hash = row?.disabled === 0 ? row.password_hash : null;
  if (!(await attempt(db, { name, address }, () => matchesPassword(password, hash)))) {
    // An unknown name is not logged: it is often a password typed in the wrong box.
    if (row)
      await writeLog(db, {
        actor: 'visitor',
        action: 'account.sign-in-refused',
        subject: name,
        detail: address,
      });
    throw refusal();
  }
  return (change) =>
    changeAccounts(directory, async (trx) => {
      const now = await findAccountRow(trx, name);
      if (now?.password_hash !== hash || now.disabled === 1) throw refusal();
      return change(trx, name);
    });
}

/** Gives a new session's token. */
export async function signIn(directory: Directory, credentials: Credentials): Promise<string> {
  const asHolder = await authenticate(directory, credentials);
  return asHolder(async (trx, name) => {
    await writeLog(trx, {
      actor: actorOf({ name }),
      action: 'account.signed-in',
      subject: name,
      detail: credentials.address,
    });
    return startSession(trx, name);
  });
}

/** Ends every session of the account and voids its token, and gives a new session's token. */
export async function changePassword(
  directory: Directory,
  credentials: Credentials,
  password: string,
): Promise<string> {
  const asHolder = await authenticate(directory, credentials);
  const hash = await hashPassword(password, accountName(credentials.name));
  return asHolder(async (trx, name) => {
    await trx
      .updateTable('accounts')
      .set({ password_hash: hash, token_hash: null })
      .where('name', '=', name)
      .execute();
    await trx.deleteFrom('sessions').where('account', '=', name).execute();
    await writeLog(trx, { actor: actorOf({ name }), action: 'account.password-changed', subject: name });
    return startSession(trx, name);
  });
}
