import { createHash } from 'node:crypto';
import { GatewayError } from '../../common/errors.js';
import type { Gateway } from '../../home/gateway.js';
import { withRecordFile } from '../../preservation/content.js';
import type { RecordFile } from '../../profiles/record.js';
import { writeLog } from '../../store/log.js';
import type { HeldVersion } from '../../store/records.js';
import { sendDownload } from './download.js';
import { takeTurns } from './turns.js';
import { noSuchPage, numberIn, type Visit } from './visit.js';

// A record's files and their thumbnails. The caller has decided that the visitor may have them.

export interface HeldFile {
  readonly held: HeldVersion;
  readonly file: RecordFile;
  /** Its place among the record's files, from 1. */
  readonly number: number;
}

const WIDTHS = { small: 240, large: 1200 } as const;
const PICTURES = new Set(['jpeg', 'tiff', 'png', 'gif', 'webp']);
const CACHED_BYTES = 32 * 1024 ** 2;
const ENTRY_BYTES = 256;

/** By digest and width, the last used last. Empty where the picture cannot be drawn. */
const cache = new Map<string, Buffer>();
let cached = 0;
/** Decoding runs on libuv's four threads, which file access needs too. */
const inTurn = takeTurns(2, 200);

export const isPicture = ({ format }: RecordFile): boolean => PICTURES.has(format?.id ?? '');

/** The file that the address names by its number. */
export function fileIn(visit: Visit, held: HeldVersion): HeldFile {
  const number = numberIn(visit, 'file') ?? 1;
  const file = held.record.files[number - 1];
  if (!file) throw noSuchPage();
  return { held, file, number };
}

function remember(key: string, picture: Buffer): void {
  if (!cache.delete(key)) cached += picture.length + ENTRY_BYTES;
  cache.set(key, picture);
  for (const [oldest, { length }] of cache) {
    if (cached <= CACHED_BYTES) return;
    cache.delete(oldest);
    cached -= length + ENTRY_BYTES;
  }
}

async function draw(gateway: Gateway, { held, file }: HeldFile, width: number): Promise<Buffer> {
  const { format } = file;
  const { thumbnail } = await import('../../capture/thumbnail.js');
  const picture = await withRecordFile(gateway, held, file, async ({ source }) =>
    source && format
      ? gateway.withScratch((scratch) => thumbnail(source, { format, width, scratch }))
      : undefined,
  );
  return picture ?? Buffer.alloc(0);
}

/** A JPEG drawn afresh, so that nothing of the stored file but its pixels goes out. */
export async function sendThumbnail({ gateway, req, res, query }: Visit, wanted: HeldFile): Promise<'sent'> {
  if (!isPicture(wanted.file)) throw noSuchPage();
  const width = query('size') === 'small' ? WIDTHS.small : WIDTHS.large;
  const key = `${wanted.file.digest} ${width}`;
  // A browser may keep it, but must ask each time, as the record can close at any moment.
  res.set({
    'Cache-Control': 'private, no-cache',
    ETag: `"${createHash('sha256').update(key).digest('base64url')}"`,
  });
  if (req.fresh) res.status(304).end();
  else {
    const picture =
      cache.get(key) ?? (await inTurn(async () => cache.get(key) ?? draw(gateway, wanted, width)));
    remember(key, picture);
    if (picture.length === 0) throw noSuchPage();
    res.type('image/jpeg').send(picture);
  }
  return 'sent';
}

/** The last chunk is held back until the digest is known to be right, so a damaged file never arrives whole. */
async function* verified(chunks: AsyncIterable<Buffer>, { digest }: RecordFile): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  let last: Buffer | undefined;
  for await (const chunk of chunks) {
    if (last) yield last;
    hash.update((last = chunk));
  }
  if (`sha256:${hash.digest('hex')}` !== digest) {
    throw new GatewayError(
      'damaged',
      '保存的文件与其摘要不符。请联系档案馆。',
      'The stored file does not match its digest. Tell the archive.',
    );
  }
  if (last) yield last;
}

/** Sends the original as opaque bytes, whatever its format, and logs that. */
export function sendOriginal(
  visit: Visit,
  { held, file, number }: HeldFile,
  name: string,
  actor: string,
): Promise<'sent'> {
  const { gateway } = visit;
  const entry = {
    actor,
    action: 'record.downloaded',
    subject: held.record.code,
    detail: `v${held.version} file ${number}`,
  };
  return withRecordFile(gateway, held, file, (content) =>
    sendDownload(visit, {
      ...{ name, mediaType: 'application/octet-stream', size: file.size },
      async *stream() {
        await writeLog(gateway.db, entry);
        yield* verified(content.stream(), file);
      },
    }),
  );
}
