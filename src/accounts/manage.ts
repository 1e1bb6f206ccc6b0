import { GatewayError } from '../common/errors.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import {
  administrators,
  changeAccounts,
  detailColumns,
  insertAccount,
  requireAccount,
  type Account,
  type AccountDetails,
  type Directory,
} from './accounts.js';
import { forgetAttempts } from './attempts.js';
import { issueLink } from './links.js';

// What an administrator does to accounts. None of it shows or chooses another person's password.

async function assertNotLastAdministrator(trx: Database, { name }: Account): Promise<void> {
  const all = await administrators(trx);
  if (all.length > 1 || all[0] !== name) return;
  throw new GatewayError(
    'conflict',
    `“${name}”是唯一能登录的管理员。请先设立另一位管理员。`,
    `"${name}" is the only administrator who can sign in. Set up another first.`,
  );
}

/** Ends the account's sessions, links and token, and drops what it has checked. */
async function shutOut(trx: Database, name: string): Promise<void> {
  for (const table of ['sessions', 'account_links', 'dry_runs'] as const) {
    await trx.deleteFrom(table).where('account', '=', name).execute();
  }
  await trx.updateTable('accounts').set({ token_hash: null }).where('name', '=', name).execute();
}

/** Adds an account, and gives the token of the link at which its holder chooses a password. */
export function addAccount(
  directory: Directory,
  details: AccountDetails & { name: string },
  actor: string,
): Promise<{ account: Account; link: string }> {
  return changeAccounts(directory, async (trx) => {
    const account = await insertAccount(trx, details, actor);
    return { account, link: await issueLink(trx, account.name) };
  });
}

/** A new role or agency signs the account out everywhere. */
export function updateAccount(
  directory: Directory,
  name: string,
  details: AccountDetails,
  actor: string,
): Promise<void> {
  return changeAccounts(directory, async (trx) => {
    const account = await requireAccount(trx, name);
    const columns = await detailColumns(trx, account.name, details);
    if (columns.role !== 'admin') await assertNotLastAdministrator(trx, account);
    if (columns.role !== account.role || details.agency !== account.agency) await shutOut(trx, account.name);
    await trx.updateTable('accounts').set(columns).where('name', '=', account.name).execute();
    const detail = `${columns.full_name}; ${columns.role} ${columns.agency ?? ''}`.trim();
    await writeLog(trx, { actor, action: 'account.changed', subject: account.name, detail });
  });
}

export function setDisabled(
  directory: Directory,
  name: string,
  disabled: boolean,
  actor: string,
): Promise<void> {
  return changeAccounts(directory, async (trx) => {
    const account = await requireAccount(trx, name);
    if (disabled) {
      await assertNotLastAdministrator(trx, account);
      await shutOut(trx, account.name);
    }
    await trx
      .updateTable('accounts')
      .set({ disabled: Number(disabled) })
      .where('name', '=', account.name)
      .execute();
    await writeLog(trx, {
      actor,
      action: disabled ? 'account.disabled' : 'account.enabled',
      subject: account.name,
    });
  });
}

export function removeAccount(directory: Directory, name: string, actor: string): Promise<void> {
  return changeAccounts(directory, async (trx) => {
    const account = await requireAccount(trx, name);
    await assertNotLastAdministrator(trx, account);
    await shutOut(trx, account.name);
    await trx.deleteFrom('accounts').where('name', '=', account.name).execute();
    await writeLog(trx, { actor, action: 'account.removed', subject: account.name });
  });
}

/** Voids the password, and gives the token of the link at which a new one is chosen. */
export function resetAccount(directory: Directory, name: string, actor: string): Promise<string> {
  return changeAccounts(directory, async (trx) => {
    const account = await requireAccount(trx, name);
    if (account.disabled) {
      throw new GatewayError(
        'conflict',
        `账号“${account.name}”已停用。请先启用。`,
        `The account "${account.name}" is disabled. Enable it first.`,
      );
    }
    await shutOut(trx, account.name);
    await forgetAttempts(trx, account.name);
    await trx.updateTable('accounts').set({ password_hash: null }).where('name', '=', account.name).execute();
    await writeLog(trx, { actor, action: 'account.reset', subject: account.name });
    return issueLink(trx, account.name);
  });
}
