import { rangeSource, type ByteSource } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import { BROKEN_HEADER, DECODED, NO_DECODER, type Examination } from '../examination.js';
import { decodeReduced, MOST_PIXELS, TOO_LARGE, UNDECODABLE, withImageInput } from './decode.js';
import { plainHeader, type Frame, type JpegHeader } from './jpeg-header.js';
import { scanLayout, walkScan, type ScanLayout } from './jpeg-scan.js';

type Verdict = Pick<Examination, 'condition' | 'irregularity'>;

/** Counting the blocks of a file this small costs about as much as a call to sharp. */
const ALWAYS_COUNTED = 256 * 1024;
/** Cameras leave a few stray bytes before a marker. */
const HARMLESS_SURPLUS = 32;
/** What a lost disk sector or an unfinished download leaves in a file. */
const BLANK_SECTOR = Buffer.alloc(512);

const SURPLUS = text(
  '图像数据之后有多余的数据，画面可能已错位',
  'data is left over after the last pixel, so the picture may have shifted',
);
const NO_END = text('图像数据完整，但缺少结束标记', 'the picture is whole, but its end marker is missing');

/** Decodes a JPEG at an eighth of its size, and looks closer where that leaves a doubt. */
export async function jpegCondition(
  source: ByteSource,
  header: JpegHeader,
  scratch: string,
): Promise<Verdict> {
  const { frame, dataStart } = header;
  if (!frame || dataStart === undefined || frame.width === 0) return { condition: BROKEN_HEADER };
  // Lossless, arithmetic and 12-bit coding, and a height given after the data, are valid but beyond sharp.
  if (frame.process > 2 || frame.precision !== 8 || frame.height === 0) return { condition: NO_DECODER };
  const layout = scanLayout(header, frame);
  const mostPixels = layout ? MOST_PIXELS.streamed : MOST_PIXELS.whole;
  if (frame.width * frame.height > mostPixels) return { condition: TOO_LARGE };

  if (!layout) {
    // libjpeg reads every scan before it gives a pixel, so no warning is missed.
    const decodes = (jpeg: ByteSource): Promise<unknown> =>
      withImageInput(jpeg, scratch, (input) => decode(input, frame, 'warning'));
    const sound =
      (await decodes(source)) ?? (await decodes(withHeader(plainHeader(header), source, dataStart)));
    return { condition: sound ? DECODED : UNDECODABLE };
  }
  return withImageInput(source, scratch, async (input) => {
    const samples = await decode(input, frame, 'warning');
    const blank = await hasBlankSector(
      typeof input === 'string' ? source.stream(dataStart) : [input.subarray(dataStart)],
    );
    if (samples && !blank && source.size > ALWAYS_COUNTED && reachesTheEnd(samples, frame, layout)) {
      return { condition: DECODED };
    }
    const scan = await walkScan(source, dataStart, layout);
    if (!scan.sound || !(samples ?? (await decode(input, frame, 'error')) ?? !scan.ended)) {
      return { condition: UNDECODABLE };
    }
    if (scan.surplus > HARMLESS_SURPLUS) {
      return blank ? { condition: UNDECODABLE } : { condition: DECODED, irregularity: SURPLUS };
    }
    return { condition: DECODED, irregularity: scan.ended ? undefined : NO_END };
  });
}

function decode(
  input: Buffer | string,
  frame: Frame,
  failOn: 'warning' | 'error',
): Promise<Buffer | undefined> {
  return decodeReduced(input, { width: frame.width, height: frame.height, failOn, kernel: 'nearest' });
}

/** libjpeg paints mid-grey where the data has run out, so a last pixel of another colour shows that it did not. */
function reachesTheEnd(samples: Buffer, frame: Frame, layout: ScanLayout): boolean {
  // At an eighth, a last row of blocks under eight pixels high is never read.
  const lastRowRead = (frame.height % layout.unitHeight || layout.unitHeight) >= 8;
  return lastRowRead && frame.components.length <= 3 && samples.subarray(-3).some((sample) => sample !== 128);
}

async function hasBlankSector(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<boolean> {
  for await (const chunk of chunks) if (chunk.includes(BLANK_SECTOR)) return true;
  return false;
}

function withHeader(header: Buffer, source: ByteSource, dataStart: number): ByteSource {
  return rangeSource(header.length + source.size - dataStart, async (offset, length) => {
    const front = header.subarray(offset, offset + length);
    const rest = await source.read(dataStart + Math.max(0, offset - header.length), length - front.length);
    return Buffer.concat([front, rest]);
  });
}
