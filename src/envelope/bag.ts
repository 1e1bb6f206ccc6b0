import { algorithmOf, digestOfStream, hexOf } from '../common/digest.js';
import { textFile, type FileToPack } from './file-to-pack.js';

export const PAYLOAD_FOLDER = 'data/';

const DECLARATION = textFile(
  'bagit.txt',
  'bagit',
  'BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n',
);

/**
 * Lines that `sha256sum -c` reads. RFC 8493, 2.1.3 would percent-encode CR, LF and `%`. No path holds the first
 * two, and `%` is written as it is, because sha256sum does not decode it.
 */
async function checksums(files: readonly FileToPack[]): Promise<string> {
  let lines = '';
  for (const { listed, content } of files) {
    const digest =
      algorithmOf(listed.digest) === 'sha256' ? listed.digest : await digestOfStream(content.stream());
    lines += `${hexOf(digest)}  ${listed.path}\n`;
  }
  return lines;
}

/** The files that make the given ones a BagIt 1.0 bag. Those under data/ are its payload, the rest tag files. */
export async function bagFiles(
  files: readonly FileToPack[],
  info: Readonly<Record<string, string>>,
): Promise<FileToPack[]> {
  const payload = files.filter(({ listed }) => listed.path.startsWith(PAYLOAD_FOLDER));
  const tags = files.filter(({ listed }) => !listed.path.startsWith(PAYLOAD_FOLDER));
  const bytes = payload.reduce((sum, { listed }) => sum + listed.size, 0);
  const fields = Object.entries({ ...info, 'Payload-Oxum': `${bytes}.${payload.length}` }).map(
    ([label, value]) => `${label}: ${value.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim()}\n`,
  );
  const added = [
    DECLARATION,
    textFile('bag-info.txt', 'bagit', fields.join('')),
    textFile('manifest-sha256.txt', 'bagit', await checksums(payload)),
  ];
  return [...added, textFile('tagmanifest-sha256.txt', 'bagit', await checksums([...added, ...tags]))];
}
