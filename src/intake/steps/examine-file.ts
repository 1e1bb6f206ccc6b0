import { randomUUID } from 'node:crypto';
import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { inspectFile } from '../../capture/inspect.js';
import type { FileFacts } from '../../capture/properties.js';
import { scanForViruses } from '../../capture/viruses.js';
import { bufferSource, openFile, withSource, type ByteSource } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import type { Examination, OfferedFile } from '../material.js';

export interface ExaminedFile extends FileFacts {
  readonly size: number;
  readonly digest: Digest;
}

/** A file up to this size is read once, into memory. */
const IN_MEMORY = 16 * 1024 ** 2;

/** Verifies a file, and if it is the listed one runs `use` with random access to it. */
async function withVerified<T>(
  file: OfferedFile,
  { findings, scratch }: Examination,
  onBytes: (count: number) => void,
  use: (source: ByteSource, digest: Digest) => Promise<T>,
): Promise<T | undefined> {
  if (file.size <= IN_MEMORY) {
    const chunks: Buffer[] = [];
    const digest = await file.verify(findings, (chunk) => void chunks.push(chunk));
    onBytes(file.size);
    return (
      digest &&
      use(bufferSource(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks)), digest)
    );
  }
  if (file.inPlace) {
    const digest = await file.verify(findings, (chunk) => onBytes(chunk.length));
    return digest && file.inPlace((source) => use(source, digest));
  }
  const inflated = join(scratch, randomUUID());
  const copy = await open(inflated, 'wx');
  try {
    const digest = await file.verify(findings, (chunk) => {
      onBytes(chunk.length);
      return copy.appendFile(chunk);
    });
    return digest && (await withSource(openFile(inflated), (source) => use(source, digest)));
  } finally {
    await copy.close();
    await rm(inflated);
  }
}

/** Checks a file's digest, format and condition, and scans it. Undefined if it is not the file that was listed. */
export function examineFile(
  file: OfferedFile,
  role: OfferedFile['role'],
  examination: Examination,
  onBytes: (count: number) => void,
): Promise<ExaminedFile | undefined> {
  const { policy, findings, scratch } = examination;
  const { path } = file;
  const { clamd: address, maxBytes = 0 } = policy.viruses ?? {};
  return withVerified(file, examination, onBytes, async (source, digest) => {
    await scanForViruses(
      source,
      { path, clamd: address === undefined ? undefined : { address, maxBytes } },
      findings,
    );
    return {
      size: file.size,
      digest,
      ...(await inspectFile(source, { path, role, accepted: policy.acceptedFormats, scratch }, findings)),
    };
  });
}
