import type { ByteSource } from '../common/bytes.js';
import { NO_DECODER, type Examination } from './examination.js';
import { examineJpeg } from './image/jpeg.js';
import { hasSignature } from './reading.js';
import { examineText } from './document/text.js';

export async function examine(
  source: ByteSource,
  head: Buffer,
  context: { extension: string; scratch: string },
): Promise<Examination> {
  if (hasSignature(head, '\xff\xd8\xff')) return examineJpeg(source, context.scratch);
  return (await examineText(source, head, context.extension)) ?? { condition: NO_DECODER };
}
