import { closeSync, fsync, linkSync, mkdirSync, openSync, unlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';

// Many small files at once. Handing a call to the thread pool costs more than most of these calls do, so only
// the flushes go there, all together, which lets the disk serve many with one write of its journal.

export interface Placing {
  readonly partial: string;
  readonly path: string;
  readonly bytes: Buffer;
}

const flushDescriptor = promisify(fsync);

/** Opens each item, flushes them all, and closes them whatever happens. */
async function flushAll<T>(
  items: Iterable<T>,
  openItem: (item: T, descriptors: number[]) => void,
): Promise<void> {
  const descriptors: number[] = [];
  try {
    for (const item of items) openItem(item, descriptors);
    const flushes = await Promise.allSettled(descriptors.map((descriptor) => flushDescriptor(descriptor)));
    for (const flush of flushes) if (flush.status === 'rejected') throw flush.reason;
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}

/** Every folder between the files and the root, the root included. */
function foldersAbove(files: readonly Placing[], root: string): Set<string> {
  const folders = new Set([root]);
  for (const { path } of files) {
    for (let folder = dirname(path); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  }
  return folders;
}

function tryLink({ partial, path }: Placing): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    linkSync(partial, path);
    return true;
  } catch {
    return false;
  }
}

/**
 * Writes each file under its partial name, flushes it, links it into place and flushes the folders. Whatever
 * keeps a link from being made is left to `place`, which knows every case. It blocks the thread in short bursts.
 */
export async function writeBatch(
  files: readonly Placing[],
  root: string,
  place: (from: string, to: string) => Promise<void>,
): Promise<void> {
  try {
    await flushAll(files, ({ partial, bytes }, descriptors) => {
      const descriptor = openSync(partial, 'wx');
      descriptors.push(descriptor);
      writeFileSync(descriptor, bytes);
    });
    for (const file of files) if (!tryLink(file)) await place(file.partial, file.path);
  } finally {
    for (const { partial } of files) {
      try {
        unlinkSync(partial);
      } catch {
        // It was never made, or was moved; else it is cleared once this writer has gone.
      }
    }
  }
  if (process.platform === 'win32') return; // See `flush`.
  await flushAll(foldersAbove(files, root), (folder, descriptors) => descriptors.push(openSync(folder, 'r')));
}
