import { once } from 'node:events';
import { readAll, type Content } from '../../common/bytes.js';
import { MAX_32 } from './headers.js';
import { storedZip, type EntryToWrite } from './write.js';

/** archiver puts a data descriptor after whatever it is given as a stream, so each file is given to it whole. */
const LARGEST_FILE = 32 * 1024 * 1024;
/** archiver builds the central directory in memory, at about 5 KB an entry. */
const MOST_ENTRIES = 20_000;

function suitsArchiver({ name, content }: EntryToWrite): boolean {
  // archiver takes a leading `word:` for a drive, and drops it.
  return !/^\w+:/.test(name) && (Buffer.isBuffer(content) || content.size <= LARGEST_FILE);
}

async function* archive(entries: readonly EntryToWrite[], date: Date, size: number): AsyncGenerator<Buffer> {
  const { ZipArchive } = await import('archiver');
  const zip = new ZipArchive({ store: true });
  const stopped = new AbortController();
  let unread = 0;
  const feed = async (): Promise<void> => {
    for (const { name, content } of entries) {
      const bytes = Buffer.isBuffer(content) ? content : await readAll(content);
      // archiver queues buffers without limit, so wait until the reader has taken the last one.
      while (unread > LARGEST_FILE / 8) await once(zip, 'taken', stopped);
      const written = once(zip, 'entry', stopped);
      unread += bytes.length;
      zip.append(bytes, { name, date });
      await written;
    }
    await zip.finalize();
  };

  let total = 0;
  feed().catch((error: unknown) => zip.destroy(error instanceof Error ? error : new Error(String(error))));
  try {
    for await (const chunk of zip as AsyncIterable<Buffer>) {
      total += chunk.length;
      yield chunk;
      unread = Math.max(0, unread - chunk.length);
      zip.emit('taken');
    }
  } finally {
    stopped.abort();
  }
  if (total !== size) throw new Error(`archiver wrote ${total} bytes where ${size} were expected`);
}

/**
 * A stored zip made by archiver. One that it could not write without data descriptors, in little memory, or with a
 * size known beforehand (past 4 GB) is left to the gateway's own writer. Otherwise the two lay a zip out alike.
 */
export function archiverZip(entries: readonly EntryToWrite[], date: Date): Content {
  const own = storedZip(entries, date);
  if (own.size >= MAX_32 || entries.length > MOST_ENTRIES || !entries.every(suitsArchiver)) return own;
  return { size: own.size, stream: () => archive(entries, date, own.size) };
}
