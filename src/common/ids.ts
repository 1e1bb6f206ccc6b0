import { createHash, randomBytes } from 'node:crypto';

/** An id that sorts by day and cannot be guessed: `20261201-9f2c4e1ab07d3c55`. */
export function newId(): string {
  return `${new Date().toISOString().slice(0, 10).replaceAll('-', '')}-${randomBytes(8).toString('hex')}`;
}

/** A secret of 256 bits. The prefix says what it opens, and keeps it from looking like a flag. */
export function newToken(prefix: string): string {
  return `${prefix}_${randomBytes(32).toString('base64url')}`;
}

/** What is stored in a token's place. A token is random, so a fast hash is enough. */
export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}
