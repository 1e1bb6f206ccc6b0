import type { Selectable } from 'kysely';
import { requireAgency } from '../agencies/agencies.js';
import { GatewayError } from '../common/errors.js';
import { hashToken, newToken } from '../common/ids.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import type { Gateway } from '../home/gateway.js';
import { withLock } from '../store/locks.js';
import { writeLog } from '../store/log.js';
import type { Role } from '../store/tables/accounts.js';
import type { Database, Tables } from '../store/tables/tables.js';
import { ROLES } from './roles.js';

export interface Account {
  /** What its holder signs in with, in the form of `accountName`. */
  readonly name: string;
  /** The person's name, which is sealed into the records that they revise. */
  readonly fullName: string;
  readonly role: Role;
  /** Set for a clerk, and only for a clerk. */
  readonly agency?: string;
  readonly disabled: boolean;
  readonly hasPassword: boolean;
  readonly hasToken: boolean;
  readonly created: string;
}

export interface AccountDetails {
  readonly fullName?: string;
  readonly role: string;
  readonly agency?: string;
}

export type Directory = Pick<Gateway, 'db' | 'locks'>;
type Row = Selectable<Tables['accounts']>;

const NAME = /^[\p{L}\p{N}][\p{L}\p{N}._@-]{0,63}$/u;

/** Names compare without regard to width or letter case. */
export const accountName = (typed: string): string => typed.normalize('NFKC').trim().toLowerCase();

/** An account's name in the log. */
export const actorOf = ({ name }: Pick<Account, 'name'>): string => `account:${name}`;

export function accountOf(row: Row): Account {
  return {
    name: row.name,
    fullName: row.full_name,
    role: row.role,
    agency: row.agency ?? undefined,
    disabled: row.disabled === 1,
    hasPassword: row.password_hash !== null,
    hasToken: row.token_hash !== null,
    created: row.created,
  };
}

export function findAccountRow(db: Database, name: string): Promise<Row | undefined> {
  return db.selectFrom('accounts').selectAll().where('name', '=', accountName(name)).executeTakeFirst();
}

export async function requireAccount(db: Database, name: string): Promise<Account> {
  const row = await findAccountRow(db, name);
  if (row) return accountOf(row);
  throw new GatewayError(
    'not-found',
    `没有名为“${excerpt(name)}”的账号。`,
    `There is no account "${excerpt(name)}".`,
  );
}

export async function listAccounts(db: Database): Promise<Account[]> {
  return (await db.selectFrom('accounts').selectAll().orderBy('name').execute()).map(accountOf);
}

/** Changes to accounts take turns, so that two administrators cannot each remove the other. */
export function changeAccounts<T>(
  { db, locks }: Directory,
  change: (trx: Database) => Promise<T>,
): Promise<T> {
  return withLock(locks, 'accounts', () => db.transaction().execute(change));
}

/** The columns for an account's details, once they are found sound. */
export async function detailColumns(
  db: Database,
  name: string,
  details: AccountDetails,
): Promise<Pick<Row, 'full_name' | 'role' | 'agency'>> {
  const role = ROLES.find((each) => each === details.role);
  const fullName = details.fullName?.trim() ? details.fullName.trim() : name;
  if (!role) {
    const [given, choices] = [excerpt(details.role), ROLES.join(', ')];
    throw new GatewayError(
      'usage',
      `没有“${given}”这个角色；可选：${choices}。`,
      `There is no role "${given}"; it must be one of ${choices}.`,
    );
  }
  if (!/^[^\p{C}\ufffe\uffff]{1,100}$/u.test(fullName)) {
    throw new GatewayError(
      'usage',
      '姓名应为 1 至 100 个可见字符。',
      'A full name must be 1 to 100 visible characters.',
    );
  }
  if ((role === 'clerk') !== (details.agency !== undefined)) {
    throw new GatewayError(
      'usage',
      '单位档案员的账号必须指定所属单位，其他角色不能指定。',
      "A clerk's account must name an agency, and no other role may.",
    );
  }
  const agency = details.agency === undefined ? null : (await requireAgency(db, details.agency)).code;
  return { full_name: fullName, role, agency };
}

/** Adds an account that has no password yet. Call it in `changeAccounts`. */
export async function insertAccount(
  trx: Database,
  account: AccountDetails & { name: string },
  actor: string,
): Promise<Account> {
  const name = accountName(account.name);
  if (!NAME.test(name)) {
    throw new GatewayError(
      'usage',
      `用户名“${excerpt(name)}”不可用：应为 1 至 64 个字母、汉字或数字，中间可有 . _ @ -。`,
      `The user name "${excerpt(name)}" cannot be used: it must be 1 to 64 letters or digits, with . _ @ - allowed after the first.`,
    );
  }
  if (await findAccountRow(trx, name)) {
    throw new GatewayError('conflict', `用户名“${name}”已被使用。`, `The user name "${name}" is taken.`);
  }
  const details = await detailColumns(trx, name, account);
  const row = { name, ...details, password_hash: null, token_hash: null, disabled: 0, created: timestamp() };
  await trx.insertInto('accounts').values(row).execute();
  await writeLog(trx, {
    actor,
    action: 'account.added',
    subject: name,
    detail: `${row.role} ${row.agency ?? ''}`.trim(),
  });
  return accountOf(row);
}

/** The names of the administrators who can sign in. */
export async function administrators(db: Database): Promise<string[]> {
  const rows = await db
    .selectFrom('accounts')
    .select('name')
    .where('role', '=', 'admin')
    .where('disabled', '=', 0)
    .where('password_hash', 'is not', null)
    .execute();
  return rows.map(({ name }) => name);
}

/** Gives a member of staff a token for the API, in place of any earlier one. Only its hash is kept. */
export function issueToken(directory: Directory, name: string, actor: string): Promise<string> {
  return changeAccounts(directory, async (trx) => {
    const account = await requireAccount(trx, name);
    if (account.role === 'clerk') {
      throw new GatewayError(
        'usage',
        '单位档案员使用本单位的令牌，没有个人令牌。',
        "A clerk uses the agency's token, and has none of their own.",
      );
    }
    const token = newToken('staff');
    await trx
      .updateTable('accounts')
      .set({ token_hash: hashToken(token) })
      .where('name', '=', account.name)
      .execute();
    await writeLog(trx, { actor, action: 'account.token-issued', subject: account.name });
    return token;
  });
}

export async function accountOfToken(db: Database, token: string): Promise<Account | undefined> {
  const row = await db
    .selectFrom('accounts')
    .selectAll()
    .where('token_hash', '=', hashToken(token))
    .where('disabled', '=', 0)
    .executeTakeFirst();
  return row && accountOf(row);
}
