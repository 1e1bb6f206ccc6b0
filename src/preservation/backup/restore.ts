import { createHash } from 'node:crypto';
import { openFile, withSource, type ByteSource } from '../../common/bytes.js';
import { GatewayError } from '../../common/errors.js';
import { readJsonLines } from '../../common/spool.js';
import { excerpt } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import { writeLog } from '../../store/log.js';
import type { Database } from '../../store/tables/tables.js';
import { BACKUP_FORMAT, BACKUP_KIND, type BackedUpRow, type Counts, type Heading } from './backup.js';
import { mergeRows } from './merge.js';
import { BACKED_UP } from './tables.js';

const LAST_LINE = /^\{"sha256":"([0-9a-f]{64})"\}\n$/;
const LAST_LINE_BYTES = 78;

function fromNewerRelease(what: string): GatewayError {
  return new GatewayError(
    'unavailable',
    `该备份由更新版本的 archive-gateway 写入（${excerpt(what)}）。请先升级本程序。`,
    `The backup was written by a newer release of archive-gateway (${excerpt(what)}). Upgrade this one first.`,
  );
}

/** Checks the whole file before any of it is used, and gives the length of what precedes its last line. */
async function checkWhole(source: ByteSource): Promise<number> {
  const start = `{"kind":"${BACKUP_KIND}"`;
  if ((await source.read(0, start.length)).toString() !== start) {
    throw new GatewayError(
      'usage',
      '此文件不是 backup 命令写出的备份。',
      'The file is not one that "backup" wrote.',
    );
  }
  const length = Math.max(0, source.size - LAST_LINE_BYTES);
  const hash = createHash('sha256');
  for await (const chunk of source.stream(0, length)) hash.update(chunk);
  if (LAST_LINE.exec((await source.read(length, LAST_LINE_BYTES)).toString())?.[1] === hash.digest('hex'))
    return length;
  throw new GatewayError(
    'damaged',
    '该备份不完整或已被改动，未恢复任何内容。',
    'The backup is cut short or has been changed. Nothing was restored.',
  );
}

function checkHeading({ format, archive }: Heading, own: string): void {
  if (format > BACKUP_FORMAT) throw fromNewerRelease(`format ${format}`);
  if (archive === own) return;
  throw new GatewayError(
    'conflict',
    `该备份属于档案馆 ${excerpt(archive)}，而本馆是 ${own}。`,
    `The backup is archive ${excerpt(archive)}'s, and this is ${own}.`,
  );
}

async function* knownRows(trx: Database, lines: AsyncIterable<BackedUpRow>): AsyncGenerator<BackedUpRow> {
  const tables = await trx.introspection.getTables();
  const columns = new Map(
    tables.map(({ name, columns: own }) => [name, new Set(own.map((each) => each.name))]),
  );
  for await (const line of lines) {
    if (!Object.hasOwn(BACKED_UP, line.table)) throw fromNewerRelease(line.table);
    const unknown = Object.keys(line.row).find((column) => !columns.get(line.table)?.has(column));
    if (unknown !== undefined) throw fromNewerRelease(`${line.table}.${unknown}`);
    yield line;
  }
}

/** Puts a backup's rows back, all or none, into either kind of database. What was added since stays. */
export function restore(
  gateway: Gateway,
  file: string,
  actor: string,
): Promise<{ created: string; rows: Counts }> {
  return withSource(openFile(file), async (source) => {
    const lines = readJsonLines<unknown>(source.stream(0, await checkWhole(source)));
    const heading = (await lines.next()).value as Heading;
    checkHeading(heading, gateway.settings.archive.code);
    return gateway.withScratch((scratch) =>
      gateway.db.transaction().execute(async (trx) => {
        const rows = await mergeRows(trx, knownRows(trx, lines as AsyncIterable<BackedUpRow>), scratch);
        // A name may now be another person's, and a link to set up the first administrator is no longer due.
        for (const table of ['sessions', 'account_links'] as const) await trx.deleteFrom(table).execute();
        await writeLog(trx, { actor, action: 'backup.restored', subject: heading.created });
        return { created: heading.created, rows };
      }),
    );
  });
}
