import { isUtf8 } from 'node:buffer';
import yauzl from 'yauzl';
import { normalisePath } from '../paths.js';
import type { ZipEntry } from './directory.js';

const UTF8_FLAG = 0x800;

function decode(bytes: Buffer, encoding: string): string | undefined {
  const name = new TextDecoder(encoding).decode(bytes);
  return name.includes('\ufffd') ? undefined : name;
}

/**
 * The paths that an entry's name may mean, the likeliest first; there is always one. A zip does not say which code
 * page its names are in, and some GBK names are also valid UTF-8. Each is decoded before it is split, because the
 * second byte of a GBK or Big5 character can be that of a backslash.
 */
export function* readingsOf(entry: Pick<ZipEntry, 'rawName' | 'unicodeName' | 'flags'>): Generator<string> {
  if (entry.unicodeName !== undefined) yield normalisePath(entry.unicodeName);
  const bytes = Buffer.from(entry.rawName, 'latin1');
  if (isUtf8(bytes)) {
    const name = bytes.toString();
    yield normalisePath(name);
    if (name.length === bytes.length || (entry.flags & UTF8_FLAG) !== 0) return;
  }
  for (const encoding of ['gb18030', 'big5']) {
    const name = decode(bytes, encoding);
    if (name !== undefined) yield normalisePath(name);
  }
  // Code page 437, the format's own default.
  yield normalisePath(yauzl.getFileNameLowLevel(0, bytes, [], true));
}

export function likeliestName(entry: Pick<ZipEntry, 'rawName' | 'unicodeName' | 'flags'>): string {
  const [name = ''] = readingsOf(entry);
  return name;
}
