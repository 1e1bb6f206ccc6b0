import type { ByteSource } from '../common/bytes.js';
import type { FileFormat } from '../profiles/record.js';
import { loadSharp, MOST_PIXELS, withImageInput } from './image/decode.js';

const DRAWN = new Set(['jpeg', 'tiff', 'png', 'gif', 'webp']);

/**
 * An upright JPEG of the first page, at most `width` wide and three times that high, with no metadata (Exif may
 * hold a position). Undefined for a format that cannot be drawn, and for an image too large or damaged.
 */
export async function thumbnail(
  source: ByteSource,
  { format, width, scratch }: { format: FileFormat; width: number; scratch: string },
): Promise<Buffer | undefined> {
  if (!DRAWN.has(format.id) || source.size === 0) return undefined;
  const sharp = await loadSharp();
  return withImageInput(source, scratch, async (input) => {
    try {
      const image = sharp(input, {
        failOn: 'error',
        autoOrient: true,
        limitInputPixels: MOST_PIXELS.streamed,
      });
      const found = await image.metadata();
      if (found.format !== format.id) return undefined;
      if (found.isProgressive && found.width * found.height > MOST_PIXELS.whole) return undefined;
      return await image
        .resize(width, 3 * width, { fit: 'inside', withoutEnlargement: true })
        .flatten({ background: 'white' })
        .jpeg({ quality: 80 })
        .toBuffer();
    } catch {
      return undefined;
    }
  });
}
