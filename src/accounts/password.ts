import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { GatewayError } from '../common/errors.js';

interface Cost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

/** 32 MiB, three times over. A hash names its own cost, so that a later release can raise this one. */
const COST: Cost = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;
export const PASSWORD_LENGTH = { least: 10, most: 200 } as const;

/** An input method may type full-width forms on one machine and not on the next, so they are folded. */
function derive(password: string, salt: Buffer, cost: Cost): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

function assertStrong(password: string, name: string): void {
  const { least, most } = PASSWORD_LENGTH;
  const characters = Array.from(password);
  if (characters.length < least || characters.length > most) {
    throw new GatewayError(
      'usage',
      `密码应为 ${least} 至 ${most} 个字符。`,
      `A password must have ${least} to ${most} characters.`,
    );
  }
  if (new Set(characters).size < 5 || /^\d+$/.test(password) || password.toLowerCase() === name) {
    throw new GatewayError(
      'usage',
      '密码太容易猜到：不能全是数字、与用户名相同，或只由几个字符重复而成。',
      'The password is too easy to guess: it may not be all digits, the user name, or a few characters repeated.',
    );
  }
}

/** What is stored for the new password of the account `name`. A weak one is refused. */
export async function hashPassword(password: string, name: string): Promise<string> {
  assertStrong(password, name);
  const salt = randomBytes(16);
  const key = await derive(password, salt, COST);
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64'), key.toString('base64')].join('$');
}

/** Takes as long without a hash as with one, so that the time does not tell which accounts exist. */
export async function matchesPassword(password: string, hash: string | null | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = '', key = ''] = hash?.split('$') ?? [];
  const cost = { N: Number(N), r: Number(r), p: Number(p) };
  const [given, stored] = [
    await derive(password, Buffer.from(salt, 'base64'), cost),
    Buffer.from(key, 'base64'),
  ];
  return stored.length === given.length && timingSafeEqual(given, stored);
}
