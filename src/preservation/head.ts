import { readFile } from 'node:fs/promises';
import type { Digest } from '../common/digest.js';
import { GatewayError, unlessMissing } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { excerpt } from '../common/text.js';
import type { Gateway } from '../home/gateway.js';
import type { Database } from '../store/tables/tables.js';

/** The newest link of the chain. A lost link shows in the one after it; the newest has none, so it is noted. */
export interface Head {
  readonly sequence: number;
  readonly digest: Digest;
}

/** With the note, a rebuild can tell whether it has found every record package of a lost head. */
export interface NotedHead extends Head {
  readonly attempt?: string;
  readonly records?: number;
}

/** A head as staff note it: `12:sha256:…`. */
export const formatHead = ({ sequence, digest }: Head): string => `${sequence}:${digest}`;

export function parseHead(written: string): Head {
  const [, sequence, hex] =
    /^([1-9]\d{0,6}):(?:sha256:)?([0-9a-f]{64})$/.exec(written.trim().toLowerCase()) ?? [];
  if (hex !== undefined) return { sequence: Number(sequence), digest: `sha256:${hex}` };
  throw new GatewayError(
    'usage',
    `链头应按 audit 输出的样子写成“序号:sha256:64 位十六进制数”，而不是“${excerpt(written)}”。`,
    `A head is written as audit prints it, NUMBER:sha256:HEX with 64 digits, not "${excerpt(written)}".`,
  );
}

export function indexedHead(db: Database): Promise<Head | undefined> {
  return db
    .selectFrom('commits')
    .select(['sequence', 'digest'])
    .orderBy('sequence', 'desc')
    .limit(1)
    .executeTakeFirst();
}

/** The head as noted beside the seal. A note that cannot be understood is as good as lost. */
export async function notedHead({ paths }: Pick<Gateway, 'paths'>): Promise<NotedHead | undefined> {
  const note = await unlessMissing(readFile(paths.chainHead, 'utf8'));
  try {
    const noted = JSON.parse(note ?? '') as NotedHead;
    return { ...noted, ...parseHead(formatHead(noted)) };
  } catch {
    return undefined;
  }
}

/** Notes the head beside the seal. Call it under the chain's lock. */
export function noteHead({ paths }: Pick<Gateway, 'paths'>, head: NotedHead): Promise<void> {
  // Only the lock's holder writes, so one name serves for the half-written file, and a crash leaves no litter for long.
  return replaceFile(paths.chainHead, `${JSON.stringify(head)}\n`, {
    partial: `${paths.chainHead}.part`,
  });
}

export async function noteIndexedHead(gateway: Gateway, head: Head): Promise<void> {
  const { db } = gateway;
  const link = db.selectFrom('commits').select('attempt').where('sequence', '=', head.sequence);
  const versions = db
    .selectFrom('versions')
    .select(({ fn }) => fn.countAll<number>().as('records'))
    .where('sequence', '=', head.sequence);
  await noteHead(gateway, {
    ...head,
    ...(await link.executeTakeFirst()),
    ...(await versions.executeTakeFirst()),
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
