import { createHash } from 'node:crypto';
import { bufferSource, withSource, type ByteSource } from '../../common/bytes.js';
import { digestOf, type Digest } from '../../common/digest.js';
import { describeError, errorCode } from '../../common/errors.js';
import { Findings } from '../../common/findings.js';
import { excerpt, text, type Text } from '../../common/text.js';
import { checkFile } from '../../envelope/check-file.js';
import { openPackage } from '../../envelope/open.js';
import type { BlobStore } from '../../store/blobs/blob-store.js';
import { Damaged, SEALED_LIMITS } from '../read-sealed.js';
import { fault, type About, type StoreFinding } from './faults.js';

/** What a stored package should be. The digest of a link's zip is known only to the index. */
export interface Expected {
  readonly package: string;
  readonly digest: Digest;
  readonly zipDigest?: Digest;
}

/** `unreadable` says nothing of the file: the store did not answer, or would not. */
export type BadCopy =
  | { readonly state: 'missing' }
  | { readonly state: 'damaged' | 'unreadable'; readonly why: Text; readonly files?: readonly string[] };

export type Copy<T> =
  { readonly state: 'good'; readonly size: number; readonly zipDigest: Digest; readonly read?: T } | BadCopy;

/** Told of the bytes as they are read. It may wait, or throw to stop the work. */
export type Meter = (bytes: number) => Promise<void> | void;

/** A package up to this size is read whole, so that looking inside it needs no further reads. */
const READ_WHOLE = 8 * 1024 ** 2;
const FILES_NAMED = 20;
/** What a disk answers for a file that it cannot give back. */
const DISK_FAULTS = new Set(['EIO', 'EISDIR', 'EBADMSG', 'EUCLEAN']);

/** What a failure to read a copy says of it. A fault that is not the store's is thrown again. */
export function badCopy(error: unknown): BadCopy {
  if (error instanceof Damaged) return { state: 'damaged', why: error.why };
  const code = errorCode(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return { state: 'missing' };
  const fromBucket = error instanceof Error && '$metadata' in error;
  if (!fromBucket && !/^E[A-Z_]+$/.test(code ?? '')) throw error;
  return { state: DISK_FAULTS.has(code ?? '') ? 'damaged' : 'unreadable', why: describeError(error) };
}

async function hashed(source: ByteSource, meter: Meter): Promise<{ zip: ByteSource; zipDigest: Digest }> {
  if (source.size <= READ_WHOLE) {
    await meter(source.size);
    const bytes = await source.read(0, source.size);
    return { zip: bufferSource(bytes), zipDigest: digestOf(bytes) };
  }
  const hash = createHash('sha256');
  for await (const chunk of source.stream()) {
    hash.update(chunk);
    await meter(chunk.length);
  }
  return { zip: source, zipDigest: `sha256:${hash.digest('hex')}` };
}

/** Looks inside a package for what differs. Undefined if every file in it is as it was sealed. */
async function diagnose(zip: ByteSource, digest: Digest): Promise<BadCopy | undefined> {
  const findings = new Findings();
  const opened = await openPackage(zip, { limits: SEALED_LIMITS, weak: 'warn' }, findings);
  if (opened?.signature?.intact && opened.digest !== digest && !findings.hasErrors) {
    const why = text(
      '其 package.xml 不是链上所记的那一份',
      'its package.xml is not the one that the chain names',
    );
    return { state: 'damaged', why, files: ['package.xml'] };
  }
  for (const file of opened?.files.values() ?? []) await checkFile(file, findings);
  if (!findings.hasErrors) return undefined;
  const paths = findings.list.flatMap(({ severity, path }) => (severity === 'error' && path) || []);
  const files = [...new Set(paths)].slice(0, FILES_NAMED);
  if (files.length === 0) return { state: 'damaged', why: text('zip 无法读取', 'the zip cannot be read') };
  const names = files.map((path) => excerpt(path, 200));
  const why = text(`其中的 ${names.join('、')} 与封装时不同`, `what differs in it is ${names.join(', ')}`);
  return { state: 'damaged', why, files };
}

const ONLY_THE_ZIP: BadCopy = {
  state: 'damaged',
  why: text(
    '其中的文件完好，但 zip 本身已被改动',
    'the files in it are whole, but the zip itself has changed',
  ),
};

/** Reads every byte of one copy of a package. `read` is given the copy if it is good. */
export async function examineCopy<T>(
  store: BlobStore,
  expected: Expected,
  meter: Meter,
  read?: (zip: ByteSource) => Promise<T>,
): Promise<Copy<T>> {
  try {
    return await withSource(store.open(expected.package), async (source) => {
      const { zip, zipDigest } = await hashed(source, meter);
      if (zipDigest !== expected.zipDigest) {
        const bad = (await diagnose(zip, expected.digest)) ?? (expected.zipDigest && ONLY_THE_ZIP);
        if (bad) return bad;
      }
      return { state: 'good', size: zip.size, zipDigest, read: await read?.(zip) };
    });
  } catch (error) {
    return badCopy(error);
  }
}

/** A bad copy as a finding. `advice` is a sentence on what follows. */
export function copyFault(copy: BadCopy, about: About, advice: Text): StoreFinding {
  if (copy.state === 'missing') {
    return fault(
      'package.missing',
      text(`此包不见了。${advice.zh}`, `The package is missing. ${advice.en}`),
      about,
    );
  }
  const { why, files } = copy;
  if (copy.state === 'unreadable') {
    const words = text(`此包无法读取：${why.zh}。`, `The package could not be read: ${why.en}.`);
    return fault('package.store-unavailable', words, about);
  }
  const words = text(
    `此包已损坏：${why.zh}。${advice.zh}`,
    `The package is damaged: ${why.en}. ${advice.en}`,
  );
  return fault('package.damaged', words, { ...about, ...(files && { files }) });
}

export const CAN_BE_REPAIRED = text(
  '别处有完好的副本，请运行 audit --repair。',
  'There is a good copy elsewhere: run "audit --repair".',
);
