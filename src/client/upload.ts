import { createReadStream } from 'node:fs';
import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { DetailedError, Upload } from 'tus-js-client';
import { GatewayError } from '../common/errors.js';
import type { Progress } from '../common/progress.js';
import { text } from '../common/text.js';
import { refusal, unreachable, type Remote } from './api.js';

/** Each part is one request, small enough for a proxy's limit and cheap to send again. */
const PART_BYTES = 32 * 1024 ** 2;
const RETRY_AFTER_MS = [0, 1000, 2000, 4000, 8000, 15_000, 30_000];

/** The address of the upload that an earlier run began, if it was of this very file to this gateway. */
async function begunEarlier(note: string, identity: string, endpoint: string): Promise<string | undefined> {
  const [noted, url] = (await readFile(note, 'utf8').catch(() => '')).split('\n');
  return noted === identity && url?.startsWith(`${endpoint}/`) ? url : undefined;
}

/** Uploads a package with tus, and gives the id of its transfer. A broken upload resumes, in this run or the next. */
export async function uploadPackage(remote: Remote, file: string, progress: Progress): Promise<string> {
  const stats = await stat(file);
  if (!stats.isFile() || stats.size === 0) {
    throw new GatewayError(
      'usage',
      `${file} 不是移交包。请先用 pack 打包。`,
      `${file} is not a package. Make one with "pack".`,
    );
  }
  const [note, identity, endpoint] = [
    `${file}.upload`,
    `${stats.size} ${stats.mtimeMs}`,
    `${remote.url}/api/uploads`,
  ];
  const uploadUrl = await begunEarlier(note, identity, endpoint);
  let noting: Promise<unknown> = Promise.resolve();
  const url = await new Promise<string>((resolve, reject) => {
    const upload: Upload = new Upload(createReadStream(file), {
      endpoint,
      uploadUrl,
      chunkSize: PART_BYTES,
      retryDelays: RETRY_AFTER_MS,
      metadata: { filename: basename(file) },
      headers: { Authorization: `Bearer ${remote.token}` },
      onUploadUrlAvailable() {
        // Where the note cannot be written, only the next run's resuming is lost.
        noting = writeFile(note, `${identity}\n${upload.url ?? ''}\n`).catch(() => undefined);
      },
      onShouldRetry(error) {
        const status = error.originalResponse?.getStatus();
        return status === undefined || [409, 423, 429, 500, 502, 503, 504].includes(status);
      },
      onProgress: (done, total) => progress(text('正在上传', 'Uploading'), done, total),
      onSuccess: () => resolve(upload.url ?? ''),
      onError(error) {
        const answer = error instanceof DetailedError ? error.originalResponse : null;
        const cause = error instanceof DetailedError ? error.causingError : error;
        reject(answer ? refusal(answer.getStatus(), answer.getBody()) : unreachable(remote, cause));
      },
    });
    upload.start();
  });
  await noting;
  await rm(note, { force: true }).catch(() => undefined);
  return url.slice(url.lastIndexOf('/') + 1);
}
