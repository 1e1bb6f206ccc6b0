import { randomBytes } from 'node:crypto';
import { lstat, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { unlessMissing } from './errors.js';

/** Makes a file's bytes, or a folder's list of names, survive a power cut. */
export async function flush(path: string): Promise<void> {
  if (process.platform === 'win32') return; // Windows cannot open a folder, and journals its names itself.
  const handle = await open(path, 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Writes or replaces a file whole or not at all, and flushes it. */
export async function replaceFile(
  path: string,
  body: string | Buffer | AsyncIterable<Buffer | string>,
  options: { mode?: number; partial?: string } = {},
): Promise<void> {
  // A device, a pipe or a link is written through: renaming over /dev/null would replace it.
  if ((await unlessMissing(lstat(path)))?.isFile() === false)
    return writeFile(path, body, { mode: options.mode });
  const partial = options.partial ?? `${path}.${randomBytes(4).toString('hex')}.part`;
  try {
    await writeFile(partial, body, { mode: options.mode, flush: true });
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
  await flush(dirname(path));
}
