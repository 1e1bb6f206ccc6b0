import { readFile } from 'node:fs/promises';
import type { Digest } from '../common/digest.js';
import { GatewayError, unlessMissing } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import type { Gateway } from '../home/gateway.js';
import type { Database } from '../store/tables/tables.js';

/** The newest link of the chain. A lost link shows in the one after it; the newest has none, so it is noted. */
export interface Head {
  readonly sequence: number;
  readonly digest: Digest;
}

export function indexedHead(db: Database): Promise<Head | undefined> {
  return db
    .selectFrom('commits')
    .select(['sequence', 'digest'])
    .orderBy('sequence', 'desc')
    .limit(1)
    .executeTakeFirst();
}

/** The head as noted beside the seal. */
export async function notedHead({ paths }: Pick<Gateway, 'paths'>): Promise<Head | undefined> {
  const note = await unlessMissing(readFile(paths.chainHead, 'utf8'));
  return note === undefined ? undefined : (JSON.parse(note) as Head);
}

/** Notes the head beside the seal. Call it under the chain's lock. */
export function noteHead({ paths }: Pick<Gateway, 'paths'>, { sequence, digest }: Head): Promise<void> {
  // Only the lock's holder writes, so one name serves for the half-written file, and a crash leaves no litter for long.
  return replaceFile(paths.chainHead, `${JSON.stringify({ sequence, digest })}\n`, {
    partial: `${paths.chainHead}.part`,
  });
}

export function indexBehind(): GatewayError {
  return new GatewayError(
    'unavailable',
    '索引与已封装的保存包不一致（数据库可能丢失或来自旧备份）。请先运行 rebuild。',
    'The index does not match the sealed packages (the database may be lost, or from an old backup). Run "rebuild" first.',
  );
}

/** An index that lacks the noted head could show a record as open that has since been closed. */
export async function assertIndexHasNotedHead(gateway: Gateway): Promise<void> {
  const noted = await notedHead(gateway);
  if (!noted) return;
  const indexed = await gateway.db
    .selectFrom('commits')
    .select('digest')
    .where('sequence', '=', noted.sequence)
    .executeTakeFirst();
  if (indexed?.digest !== noted.digest) throw indexBehind();
}
