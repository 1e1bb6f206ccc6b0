import { randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ByteSource } from '../../common/bytes.js';
import { damaged, notDecoded } from '../examination.js';
import { lazily } from '../reading.js';

/** A larger image is read from a file, so that memory does not grow with it. */
const LARGEST_IN_MEMORY = 16 * 1024 ** 2;

/** `whole` is for codings that need every pixel in memory at once: progressive JPEG and interlaced PNG. */
export const MOST_PIXELS = { streamed: 1_000_000_000, whole: 64_000_000, side: 200_000 } as const;

export const TOO_LARGE = notDecoded(
  '图像的像素数或页数超过解码上限',
  'An image has more pixels or pages than the gateway decodes',
);

export const UNDECODABLE = damaged('图像数据无法完整解码', 'its image data does not decode to the end');

export const loadSharp = lazily(async () => {
  const { default: sharp } = await import('sharp');
  // Each image is read once, and a cached one would keep its spooled file open.
  sharp.cache(false);
  return sharp;
});

/** Gives `use` the image as sharp takes it: bytes, or the path of a file that lasts for the call. */
export async function withImageInput<T>(
  source: ByteSource,
  scratch: string,
  use: (input: Buffer | string) => Promise<T>,
): Promise<T> {
  if (source.size <= LARGEST_IN_MEMORY) return use(await source.read(0, source.size));
  // libvips takes brackets at the end of a path for options.
  if (source.file !== undefined && !source.file.endsWith(']')) return use(source.file);
  await mkdir(scratch, { recursive: true });
  const spool = join(scratch, `image-${randomUUID()}`);
  try {
    await writeFile(spool, source.stream(), { mode: 0o600 });
    return await use(spool);
  } finally {
    await rm(spool, { force: true });
  }
}

interface Decoding {
  readonly width: number;
  readonly height: number;
  readonly failOn: 'warning' | 'error';
  readonly page?: number;
  /** `nearest` is quickest, but may leave rows unread. */
  readonly kernel: 'nearest' | 'linear';
}

/** Decodes an image to a small copy, and gives the copy's samples. Undefined if the decoder gives up. */
export async function decodeReduced(input: Buffer | string, decoding: Decoding): Promise<Buffer | undefined> {
  const sharp = await loadSharp();
  const { width, height, failOn, page, kernel } = decoding;
  // sharp lets libjpeg decode at an eighth only when the whole reduction is ninefold or more.
  const reduced = (length: number): number => Math.max(1, Math.min(1024, Math.floor(length / 9)));
  // Callers bound pixels and strips themselves, so that a refusal is never mistaken for damage.
  return sharp(input, { failOn, page, ignoreIcc: true, limitInputPixels: false, unlimited: true })
    .resize(reduced(width), reduced(height), { fit: 'fill', kernel })
    .raw()
    .toBuffer()
    .catch(() => undefined);
}
