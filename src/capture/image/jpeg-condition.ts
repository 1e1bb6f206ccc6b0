import { sliceSource, type ByteSource } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import { BROKEN_HEADER, DECODED, NO_DECODER, type Verdict } from '../examination.js';
import { joined, readTail } from '../reading.js';
import { decodeReduced, MOST_PIXELS, TOO_LARGE, UNDECODABLE, withImageInput } from './decode.js';
import { MARKER, plainHeader, type Frame, type JpegHeader } from './jpeg-header.js';
import { scanLayout, walkScan, type ScanLayout } from './jpeg-scan.js';

interface Jpeg {
  readonly source: ByteSource;
  /** The same bytes, as sharp takes them. */
  readonly input: Buffer | string;
  readonly dataStart: number;
}

const END = Buffer.of(0xff, MARKER.eoi);
/** libjpeg's limit, in whole blocks. */
const LONGEST_SIDE = 65_496;
const LONGEST_PADDING = 64 * 1024;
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
  if (frame.width * frame.height > mostPixels || Math.max(frame.width, frame.height) > LONGEST_SIDE)
    return { condition: TOO_LARGE };

  if (layout) {
    const whole = inWholeBlocks(source, header, frame, dataStart);
    return withImageInput(whole.source, scratch, (input) => oneScan({ ...whole, input }, frame, layout));
  }

  // libjpeg reads every scan before it gives a pixel, so no warning is missed.
  const decodes = (jpeg: ByteSource): Promise<unknown> =>
    withImageInput(jpeg, scratch, (input) => decode(input, frame, 'warning'));
  const sound = (await decodes(source)) ?? (await decodes(await withoutQuirks(source, header, dataStart)));
  return { condition: sound ? DECODED : UNDECODABLE };
}

/** At an eighth, sharp never reads a last row of blocks that is partly outside the picture. So that row is put in. */
function inWholeBlocks(
  source: ByteSource,
  header: JpegHeader,
  frame: Frame,
  dataStart: number,
): Omit<Jpeg, 'input'> {
  if (frame.height % 8 === 0) return { source, dataStart };
  const plain = plainHeader(header, 8 * Math.ceil(frame.height / 8));
  return {
    source: joined(plain, sliceSource(source, dataStart, source.size - dataStart)),
    dataStart: plain.length,
  };
}

async function oneScan(jpeg: Jpeg, frame: Frame, layout: ScanLayout): Promise<Verdict> {
  const samples = await decode(jpeg.input, frame, 'warning');
  const blankAt = await firstBlankSector(jpeg);
  const trusted = samples && jpeg.source.size > ALWAYS_COUNTED && reachesTheEnd(samples, frame);
  if (trusted && blankAt === Infinity) return { condition: DECODED };

  const scan = await walkScan(jpeg.source, jpeg.dataStart, layout);
  if (!scan) return { condition: UNDECODABLE };
  const shifted = scan.surplus > HARMLESS_SURPLUS;
  const blanked = blankAt + BLANK_SECTOR.length <= scan.end && (shifted || !layout.zerosAreFlat);
  if (blanked) return { condition: UNDECODABLE };
  if (!scan.ended) return { condition: DECODED, irregularity: NO_END };
  // The data is whole, so what sharp objected to is a quirk, unless the other tables are wrong.
  if (!samples && !(await decode(jpeg.input, frame, 'error'))) return { condition: UNDECODABLE };
  return { condition: DECODED, irregularity: shifted ? SURPLUS : undefined };
}

function decode(
  input: Buffer | string,
  frame: Frame,
  failOn: 'warning' | 'error',
): Promise<Buffer | undefined> {
  return decodeReduced(input, { width: frame.width, height: frame.height, failOn, kernel: 'nearest' });
}

/** libjpeg paints mid-grey where the data has run out, so a last pixel of another colour shows that it did not. */
function reachesTheEnd(samples: Buffer, frame: Frame): boolean {
  return frame.components.length <= 3 && samples.subarray(-3).some((sample) => sample !== 128);
}

/** Infinity where there is none. */
async function firstBlankSector({ source, input, dataStart }: Jpeg): Promise<number> {
  let offset = dataStart;
  for await (const chunk of typeof input === 'string' ? source.stream(offset) : [input.subarray(offset)]) {
    const at = chunk.indexOf(BLANK_SECTOR);
    if (at >= 0) return offset + at;
    offset += chunk.length;
  }
  return Infinity;
}

/** The same scans under a plain header, and without zeros that pad the last of them. */
async function withoutQuirks(source: ByteSource, header: JpegHeader, dataStart: number): Promise<ByteSource> {
  const tail = await readTail(source, Math.min(LONGEST_PADDING, source.size - dataStart));
  const ended = tail.subarray(-2).equals(END);
  const zeros = tail.length - 3 - tail.subarray(0, -2).findLastIndex((byte) => byte !== 0);
  // The first two zeros may be data, and libjpeg passes that many in silence.
  const length = source.size - dataStart - (ended ? END.length + Math.max(0, zeros - 2) : 0);
  return joined(plainHeader(header), sliceSource(source, dataStart, length), ...(ended ? [END] : []));
}
