import { pipeline } from 'node:stream/promises';
import { errorCode } from '../../common/errors.js';
import type { Visit } from './visit.js';

export interface Download {
  readonly name: string;
  readonly mediaType: string;
  readonly size?: number;
  stream(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';
const READER_LEFT = ['ERR_STREAM_PREMATURE_CLOSE', 'ERR_STREAM_UNABLE_TO_PIPE'];

async function* chunksOf(download: Download): AsyncGenerator<Buffer> {
  yield* download.stream();
}

/** Sends a file to be saved, never shown. A fault before its first bytes can still be told as a page. */
export async function sendDownload({ req, res }: Visit, download: Download): Promise<'sent'> {
  const chunks = chunksOf(download);
  const first = req.method === 'HEAD' ? undefined : await chunks.next();
  res.attachment(download.name).type(download.mediaType);
  res.set('Content-Security-Policy', "default-src 'none'; sandbox");
  if (download.size !== undefined) res.set('Content-Length', String(download.size));
  try {
    if (first?.done === false) res.write(first.value);
    await pipeline(first ? chunks : [], res);
  } catch (error) {
    if (!READER_LEFT.includes(errorCode(error) ?? '')) throw error;
  } finally {
    await chunks.return(undefined);
  }
  return 'sent';
}
