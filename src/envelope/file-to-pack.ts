import { createHash } from 'node:crypto';
import { bufferSource, type Content } from '../common/bytes.js';
import { algorithmOf, digestOf, hexOf } from '../common/digest.js';
import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import type { FileRole, ListedFile } from './manifest.js';
import type { EntryToWrite } from './zip/write.js';

export interface FileToPack {
  readonly listed: ListedFile;
  readonly content: Content;
  /** Give it when known: a large file without it is read twice, as its header comes before its bytes. */
  readonly crc32?: number | undefined;
}

/** What textFile itself hashed, so that packing need not hash it again. */
const made = new WeakMap<Content, { listed: ListedFile; bytes: Buffer }>();

export function textFile(path: string, role: FileRole, body: string | Buffer): FileToPack {
  const bytes = typeof body === 'string' ? Buffer.from(body) : body;
  const file = {
    listed: { path, role, size: bytes.length, digest: digestOf(bytes) },
    content: bufferSource(bytes),
  };
  made.set(file.content, { listed: file.listed, bytes });
  return file;
}

/** A file's bytes. Throws at their end, or as soon as they run over, unless they have the listed size and digest. */
export async function* streamAsListed(
  listed: Pick<ListedFile, 'path' | 'size' | 'digest'>,
  content: Content,
): AsyncGenerator<Buffer> {
  const hash = createHash(algorithmOf(listed.digest));
  let size = 0;
  for await (const chunk of content.stream()) {
    size += chunk.length;
    if (size > listed.size) break;
    hash.update(chunk);
    yield chunk;
  }
  if (size !== listed.size || hash.digest('hex') !== hexOf(listed.digest))
    throw new GatewayError(
      'damaged',
      `“${excerpt(listed.path)}”与所列的大小或摘要不符：它在列出之后被改动或已损坏`,
      `"${excerpt(listed.path)}" does not match its listed size and digest: it changed after it was listed, or is damaged`,
    );
}

/** A file as a zip entry, whose stream throws if the bytes are not the listed ones. */
export function entryOf(file: FileToPack, folder: string): EntryToWrite {
  const name = folder + file.listed.path;
  const known = made.get(file.content);
  if (known?.listed === file.listed) return { name, content: known.bytes };
  return {
    name,
    content: { size: file.listed.size, stream: () => streamAsListed(file.listed, file.content) },
    crc32: file.crc32,
    unchecked: file.content,
  };
}
