import { ipKeyGenerator } from 'express-rate-limit';
import { GatewayError } from '../common/errors.js';
import { hashToken } from '../common/ids.js';
import { timestamp } from '../common/time.js';
import type { Database } from '../store/tables/tables.js';
import { hoursFromNow } from './expiry.js';

// Counted in the database, so that the limits hold across restarts and across gateways that share it.

const WINDOW_MINUTES = 15;
/** A whole office may be behind one address. */
const MOST = { address: 30, name: 10 } as const;

const keyOf = (kind: keyof typeof MOST, value: string): string => hashToken(`${kind} ${value}`);

async function count(db: Database, kind: keyof typeof MOST, value: string): Promise<void> {
  const { attempts } = await db
    .insertInto('sign_in_attempts')
    .values({ key: keyOf(kind, value), attempts: 1, expires: hoursFromNow(WINDOW_MINUTES / 60) })
    .onConflict((conflict) =>
      conflict.column('key').doUpdateSet((eb) => ({ attempts: eb('sign_in_attempts.attempts', '+', 1) })),
    )
    .returning('attempts')
    .executeTakeFirstOrThrow();
  if (attempts <= MOST[kind]) return;
  throw new GatewayError(
    'too-many',
    `密码错误的次数过多。请在 ${WINDOW_MINUTES} 分钟后再试，或请管理员重置密码。`,
    `Too many wrong passwords. Try again in ${WINDOW_MINUTES} minutes, or ask an administrator to reset yours.`,
  );
}

export async function forgetAttempts(db: Database, name: string): Promise<void> {
  await db.deleteFrom('sign_in_attempts').where('key', '=', keyOf('name', name)).execute();
}

/** Tries a password within the limits. It is counted beforehand, so that guesses sent together are too. */
export async function attempt(
  db: Database,
  { name, address }: { name: string; address: string },
  isRight: () => Promise<boolean>,
): Promise<boolean> {
  await db.deleteFrom('sign_in_attempts').where('expires', '<=', timestamp()).execute();
  // One machine has a whole IPv6 network to choose its address from.
  const network = ipKeyGenerator(address);
  await count(db, 'address', network);
  await count(db, 'name', name);
  if (!(await isRight())) return false;
  await forgetAttempts(db, name);
  await db
    .updateTable('sign_in_attempts')
    .set((eb) => ({ attempts: eb('attempts', '-', 1) }))
    .where('key', '=', keyOf('address', network))
    .execute();
  return true;
}
