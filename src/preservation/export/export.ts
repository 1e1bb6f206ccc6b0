import type { Gateway } from '../../home/gateway.js';
import { writeLog, type LogEntry } from '../../store/log.js';
import type { SealedReader } from './sealed-reader.js';

/** Something handed out of the archive. Nothing stays open until it is streamed. */
export interface Export {
  /** A file name to offer. */
  readonly name: string;
  readonly mediaType: 'application/zip' | 'application/xml';
  /** Where it is known beforehand. */
  readonly size?: number;
  /** To be called once. It logs the export, and throws before the last byte if anything is damaged. */
  stream(): AsyncIterable<Buffer>;
}

export type Unlogged = Export & { readonly entry: Omit<LogEntry, 'actor'> };

/** Prepares an export with a reader that is closed whenever the export is at rest. */
export async function prepareExport<T extends Unlogged>(
  { db }: Gateway,
  reader: SealedReader,
  actor: string,
  prepare: () => Promise<T>,
): Promise<T> {
  const prepared = await prepare().finally(() => reader.close());
  return {
    ...prepared,
    async *stream() {
      // A download that breaks off has still disclosed something, so the log comes first.
      await writeLog(db, { actor, ...prepared.entry });
      try {
        let last: Buffer | undefined;
        for await (const chunk of prepared.stream()) {
          if (last) yield last;
          last = chunk;
        }
        if (last) yield last;
      } finally {
        await reader.close();
      }
    },
  };
}
