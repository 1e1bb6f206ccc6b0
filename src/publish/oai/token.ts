import { createCipheriv, createHmac, hkdfSync, timingSafeEqual } from 'node:crypto';
import type { Database } from '../../store/tables/tables.js';
import { OaiError } from './error.js';

// A token holds all that the next page needs, so the server keeps nothing. It is encrypted because gaps between
// positions would count the controlled records. Its tag, which is also the counter's start (as in SIV), covers
// the verb and the audience's scopes, so that it is good for nobody else.

const TAG_BYTES = 16;
const FORMAT = 'resumption token 1';

export interface Tokens {
  /** Equal states give equal tokens, of letters, digits, `-` and `_`. */
  seal(binding: readonly string[], state: unknown): string;
  /** The state that was sealed with the same binding. */
  open(binding: readonly string[], token: string): unknown;
}

function badToken(): OaiError {
  return new OaiError(
    'badResumptionToken',
    '此 resumptionToken 不是本库为这一请求发出的；请从第一页重新开始。',
    'This resumptionToken was not issued for this request; start again from the first page.',
  );
}

export async function loadTokens(db: Database): Promise<Tokens> {
  const { token_key } = await db.selectFrom('publication').select('token_key').executeTakeFirstOrThrow();
  const keys = Buffer.from(hkdfSync('sha256', Buffer.from(token_key, 'hex'), '', FORMAT, 64));
  const tagOf = (binding: readonly string[], plain: Buffer): Buffer =>
    createHmac('sha256', keys.subarray(0, 32))
      .update(JSON.stringify(binding))
      .update(plain)
      .digest()
      .subarray(0, TAG_BYTES);
  const crypt = (tag: Buffer, bytes: Buffer): Buffer =>
    createCipheriv('aes-256-ctr', keys.subarray(32), tag).update(bytes);

  return {
    seal(binding, state) {
      const plain = Buffer.from(JSON.stringify(state));
      const tag = tagOf(binding, plain);
      // The first letter keeps a token from looking like a flag on a command line.
      return `r${Buffer.concat([tag, crypt(tag, plain)]).toString('base64url')}`;
    },
    open(binding, token) {
      const bytes = Buffer.from(token.slice(1), 'base64url');
      if (bytes.length <= TAG_BYTES || token !== `r${bytes.toString('base64url')}`) throw badToken();
      const tag = bytes.subarray(0, TAG_BYTES);
      const plain = crypt(tag, bytes.subarray(TAG_BYTES));
      if (!timingSafeEqual(tag, tagOf(binding, plain))) throw badToken();
      return JSON.parse(plain.toString()) as unknown;
    },
  };
}
