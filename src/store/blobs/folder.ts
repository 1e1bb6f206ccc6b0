import {
  link,
  mkdir,
  open,
  opendir,
  readdir,
  rename,
  rm,
  rmdir,
  stat,
  statfs,
  unlink,
} from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { openFile, withSource } from '../../common/bytes.js';
import { digestOfStream } from '../../common/digest.js';
import { errorCode, unlessMissing } from '../../common/errors.js';
import { flush } from '../../common/files.js';
import type { BlobStore, Body, StoredBlob } from './blob-store.js';
import { writeBatch } from './folder-batch.js';

const PARTIALS = '_partial';
/** What a file system without hard links, or a link to another one, answers. */
const CANNOT_LINK = new Set(['EPERM', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS', 'EXDEV', 'EMLINK']);
/** A large file is flushed as it grows, so that the disk works while the next bytes are hashed. */
const FLUSH_EVERY = 64 * 1024 ** 2;

async function writeAndFlush(file: string, body: Body): Promise<void> {
  const handle = await open(file, 'wx');
  let writing: Promise<void> = Promise.resolve();
  let flushing: Promise<void> = Promise.resolve();
  try {
    let unflushed = 0;
    for await (const chunk of typeof body === 'string' || Buffer.isBuffer(body) ? [body] : body) {
      await writing;
      writing = handle.appendFile(chunk);
      writing.catch(() => undefined); // Raised where it is awaited.
      unflushed += chunk.length;
      if (unflushed < FLUSH_EVERY) continue;
      unflushed = 0;
      await flushing;
      flushing = handle.datasync();
      flushing.catch(() => undefined);
    }
    await writing;
    await flushing;
    await handle.sync();
  } finally {
    await handle.close();
  }
}

const digestAt = (file: string): Promise<string> =>
  withSource(openFile(file), (source) => digestOfStream(source.stream()));

/** A store in a local or shared folder. `writer` names this process among those that use it. */
export function folderStore(folder: string, writer: string): BlobStore {
  const root = resolve(folder);
  const partials = join(root, PARTIALS);
  let written = 0;

  function pathOf(key: string): string {
    const path = resolve(root, key);
    if (!path.startsWith(root + sep)) throw new Error(`The key ${key} leaves the store`);
    return path;
  }

  /** Folders whose own names are known to be on disk. Another writer may have made one and not yet flushed it. */
  const durable = new Set([root]);
  async function flushUpwards(path: string): Promise<void> {
    const parent = dirname(path);
    await Promise.all([flush(parent), durable.has(parent) ? undefined : flushUpwards(parent)]);
    if (durable.size > 10_000) durable.clear();
    durable.add(root).add(parent);
  }

  /** Gives `from` the further name `to`. False where the file system cannot. */
  async function tryLink(from: string, to: string, tries = 3): Promise<boolean> {
    try {
      if ((await mkdir(dirname(to), { recursive: true })) !== undefined) durable.delete(dirname(to));
      await link(from, to);
      return true;
    } catch (error) {
      // Another writer may have moved the folder's last file away, and the folder with it.
      if (errorCode(error) === 'ENOENT' && tries > 1) return tryLink(from, to, tries - 1);
      if (CANNOT_LINK.has(errorCode(error) ?? '')) return false;
      throw error;
    }
  }

  /** Puts a file at `to`, replacing nothing. It may keep its old name as well. */
  async function place(from: string, to: string): Promise<void> {
    if (!(await tryLink(from, to))) {
      if (await unlessMissing(stat(to))) throw Object.assign(new Error(`${to} exists`), { code: 'EEXIST' });
      await rename(from, to);
    }
    await flushUpwards(to);
  }

  let prepared = false;
  /** Runs `write` with a way to name half-written files. */
  async function withPartials(write: (nextPartial: () => string) => Promise<void>): Promise<void> {
    if (!prepared) {
      // Not recursive: a root that is missing may be a disk that is not mounted.
      await mkdir(partials).catch((error: unknown) => {
        if (errorCode(error) !== 'EEXIST') throw error;
      });
      prepared = true;
    }
    try {
      await write(() => join(partials, `${writer}.${++written}`));
    } catch (error) {
      prepared = false;
      throw error;
    }
  }

  const put = (key: string, body: Body): Promise<void> =>
    withPartials(async (nextPartial) => {
      const [path, partial] = [pathOf(key), nextPartial()];
      try {
        await writeAndFlush(partial, body);
        await place(partial, path);
      } finally {
        await unlink(partial).catch(() => undefined); // Else it is cleared once this writer has gone.
      }
    });

  async function* walk(prefix: string): AsyncGenerator<StoredBlob> {
    for (const entry of (await unlessMissing(readdir(join(root, prefix), { withFileTypes: true }))) ?? []) {
      const key = prefix + entry.name;
      if (key === PARTIALS || key === 'lost+found') continue;
      const stats = entry.isDirectory() ? undefined : await unlessMissing(stat(join(root, key)));
      if (entry.isDirectory() || stats?.isDirectory()) yield* walk(`${key}/`);
      else if (stats) yield { key, size: stats.size };
    }
  }

  return {
    location: root,
    async create() {
      if ((await mkdir(root, { recursive: true })) !== undefined) await flush(dirname(root));
    },
    probe: async () => (await opendir(root)).close(),
    put,
    putAll: (files) =>
      withPartials((nextPartial) => {
        const placings = files.map(({ key, bytes }) => ({
          path: pathOf(key),
          partial: nextPartial(),
          bytes,
        }));
        return writeBatch(placings, root, place);
      }),
    async putFile(key, file) {
      const path = pathOf(key);
      await flush(file);
      if (await tryLink(file, path)) await flushUpwards(path);
      else await withSource(openFile(file), (source) => put(key, source.stream()));
    },
    open: async (key) => openFile(pathOf(key)),
    list: walk,
    async move(from, to) {
      const [source, target] = [pathOf(from), pathOf(to)];
      const [{ ino }, existing] = [await stat(source), await unlessMissing(stat(target))];
      // A move that was interrupted leaves two names for one file; or two files, once the store has been copied.
      const done =
        existing && (existing.ino === ino || (await digestAt(source)) === (await digestAt(target)));
      await (done ? flushUpwards(target) : place(source, target));
      await rm(source, { force: true });
      await unlessMissing(flush(dirname(source)));
      if (dirname(source) !== root) await rmdir(dirname(source)).catch(() => undefined); // Only if empty.
    },
    remove: async (key) => rm(pathOf(key), { force: true }),
    async freeBytes() {
      const { bavail, bsize } = await statfs(root);
      return bavail * bsize;
    },
    async clearPartials(isGone) {
      for (const name of (await unlessMissing(readdir(partials))) ?? []) {
        if (await isGone(name.split('.')[0] ?? name)) await rm(join(partials, name), { force: true });
      }
    },
  };
}
