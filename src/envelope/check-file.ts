import { createHash } from 'node:crypto';
import { algorithmOf, type Digest } from '../common/digest.js';
import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import type { PackageFile } from './open.js';
import { DamagedEntry } from './zip/errors.js';

/**
 * Reads a file once, and checks its size, its CRC and its listed digest. `sink` sees every chunk, before the
 * verdict is known. Gives the SHA-256 when all is well.
 */
export async function checkFile(
  file: PackageFile,
  findings: Findings,
  sink?: (chunk: Buffer) => void | Promise<void>,
): Promise<Digest | undefined> {
  const { path, digest } = file.listed;
  const algorithm = algorithmOf(digest);
  const sha256 = createHash('sha256');
  const other = algorithm === 'sha256' ? undefined : createHash(algorithm);
  findings.examined('digests');
  try {
    for await (const chunk of file.stream()) {
      sha256.update(chunk);
      other?.update(chunk);
      if (sink) await sink(chunk);
    }
  } catch (error) {
    if (!(error instanceof DamagedEntry)) throw error;
    findings.error('digests', error.code, error.text, { path });
    return undefined;
  }

  const result: Digest = `sha256:${sha256.digest('hex')}`;
  const actual = other ? `${algorithm}:${other.digest('hex')}` : result;
  if (actual === digest) return result;
  findings.error(
    'digests',
    'file.digest-mismatch',
    text(
      `“${excerpt(path)}”与签名时的文件不同：其摘要为 ${actual}，package.xml 所列为 ${digest}；请换回原文件，或重新打包`,
      `"${excerpt(path)}" is not the file that was signed: its digest is ${actual}, and package.xml lists ${digest}; restore the file, or pack again`,
    ),
    { path },
  );
  return undefined;
}
