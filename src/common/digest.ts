import { createHash } from 'node:crypto';

export const DIGEST_ALGORITHMS = ['sha256', 'sha384', 'sha512', 'sm3'] as const;
export type DigestAlgorithm = (typeof DIGEST_ALGORITHMS)[number];

/** A digest as packages write it: the algorithm, a colon, and lower-case hex. */
export type Digest = `${DigestAlgorithm}:${string}`;

export function digestOf(bytes: Buffer | string, algorithm: DigestAlgorithm = 'sha256'): Digest {
  return `${algorithm}:${createHash(algorithm).update(bytes).digest('hex')}`;
}

export async function digestOfStream(
  chunks: AsyncIterable<Buffer>,
  algorithm: DigestAlgorithm = 'sha256',
): Promise<Digest> {
  const hash = createHash(algorithm);
  for await (const chunk of chunks) hash.update(chunk);
  return `${algorithm}:${hash.digest('hex')}`;
}

export function algorithmOf(digest: Digest): DigestAlgorithm {
  return digest.slice(0, digest.indexOf(':')) as DigestAlgorithm;
}

export function hexOf(digest: Digest): string {
  return digest.slice(digest.indexOf(':') + 1);
}
