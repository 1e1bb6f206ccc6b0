import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Limits } from '../../common/limits.js';
import type { Reading } from './read.js';

/** A larger document would hold up the server, and WebAssembly memory is given back only when its thread ends. */
const LARGEST_IN_THIS_THREAD = 4 * 1024 ** 2;

let reader: Promise<typeof import('./read.js')> | undefined;

/** Buffers cross between threads as plain byte arrays. */
function withBuffers(value: unknown): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length);
  if (Array.isArray(value)) return value.map(withBuffers);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withBuffers(member)]));
}

/** Reads a signed document in this thread, or a large one in a thread of its own. */
export async function readAnywhere(bytes: Buffer, limits: Limits): Promise<Reading> {
  if (bytes.length <= LARGEST_IN_THIS_THREAD) {
    // libxml2 is compiled on import, which commands that verify nothing should not wait for.
    return (await (reader ??= import('./read.js'))).readSignedDocument(bytes, limits);
  }
  const copy = new Uint8Array(bytes);
  const worker = new Worker(new URL('./read-worker.js', import.meta.url), {
    workerData: { bytes: copy, limits },
    transferList: [copy.buffer],
  });
  try {
    const [reading] = (await once(worker, 'message')) as unknown[];
    return withBuffers(reading) as Reading;
  } finally {
    await worker.terminate();
  }
}
