import type { ByteSource } from '../common/bytes.js';
import {
  aviContainer,
  isoContainer,
  mpegFormat,
  MXF_PARTITION,
  mxfContainer,
  wavContainer,
} from './av/containers.js';
import { examineRecording } from './av/recording.js';
import { examineOle } from './document/ole.js';
import { examinePdf } from './document/pdf.js';
import { examineRtf } from './document/rtf.js';
import { examineText } from './document/text.js';
import { BROKEN_HEADER, NO_DECODER, type Examination } from './examination.js';
import { DEFAULT_ACCEPTED_FORMATS, fileFormat, isFormatId, type FormatId } from './formats.js';
import { examineJpeg } from './image/jpeg.js';
import { CODESTREAM, examineJpeg2000 } from './image/jpeg2000.js';
import { examinePng } from './image/png.js';
import { CRW, examineCr3, examineRaf } from './image/raw.js';
import { examineTiff } from './image/tiff.js';
import { hasSignature, lazily } from './reading.js';

interface Context {
  /** Decides only what bytes cannot: a table from other text, and WPS from other OLE files. */
  readonly extension: string;
  readonly scratch: string;
}

/** TIFF and BigTIFF in both byte orders, and the variants of Olympus and Panasonic. */
const TIFF_SIGNATURES = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+', 'IIRO\b', 'IIRS\b', 'MMOR\0', 'IIU\0'];
/** The boxes that open a QuickTime file from before there was a type box. */
const QUICKTIME_BOXES = ['moov', 'mdat', 'wide', 'free', 'skip', 'pnot'];
const STILL_IMAGE_BRANDS = /^(?:hei|hev|mif1|msf1|avi[fs])/u;

const ARCHIVES = new Set(
  '7z rar tar tar.gz gz bz2 xz zst lz lz4 lzh Z cab arj ace cpio ar deb rpm dmg'.split(' '),
);
const RECORDINGS = new Set<string>([
  'mp3',
  'mkv',
  'webm',
  'flv',
  'asf',
  'flac',
  'ogg',
  'aac',
] satisfies FormatId[]);
const ALIASES = new Map([
  ['oga', 'ogg'],
  ['opus', 'ogg'],
]);

const loadFileType = lazily(() => import('file-type'));
const loadZipped = lazily(() => import('./document/zipped.js'));

/** Tells a file's format from its first bytes, and has that format's reader examine it. */
export async function examine(source: ByteSource, head: Buffer, context: Context): Promise<Examination> {
  const examination =
    (await examineImage(source, head, context)) ??
    (await examineDocument(source, head, context)) ??
    (await examineContainer(source, head)) ??
    // Before file-type, whose shortest signatures (BM, ID3, a UTF-16 mark) also begin ordinary text.
    (await examineText(source, head, context.extension));
  return examination ?? examineOther(source, head);
}

function examineImage(
  source: ByteSource,
  head: Buffer,
  { scratch }: Context,
): Promise<Examination> | Examination | undefined {
  const opens = (signature: string): boolean => hasSignature(head, signature);
  if (opens('\xff\xd8\xff')) return examineJpeg(source, scratch);
  if (opens('\x89PNG\r\n\x1a\n')) return examinePng(source, scratch);
  if (TIFF_SIGNATURES.some(opens)) return examineTiff(source, head, scratch);
  if (opens('\0\0\0\fjP  ') || opens(CODESTREAM)) return examineJpeg2000(source, head);
  if (opens('FUJIFILMCCD-RAW')) return examineRaf(source, head);
  if (hasSignature(head, 'ftypcrx ', 4)) return examineCr3(source);
  return hasSignature(head, 'HEAPCCDR', 6) ? CRW : undefined;
}

function examineDocument(
  source: ByteSource,
  head: Buffer,
  { extension }: Context,
): Promise<Examination> | undefined {
  if (hasSignature(head, 'PK\x03\x04') || hasSignature(head, 'PK\x05\x06')) {
    return loadZipped().then(({ examineZipped }) => examineZipped(source));
  }
  if (hasSignature(head, '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1')) return examineOle(source, head, extension);
  if (hasSignature(head, '{\\rtf')) return examineRtf(source);
  // Readers allow stray bytes before a PDF's header, but a text or a tar may also hold those letters.
  const pdfStart = head.subarray(0, 1024).indexOf('%PDF-');
  const isPdf = pdfStart === 0 || (pdfStart > 0 && extension === 'pdf' && !hasSignature(head, 'ustar', 257));
  return isPdf ? examinePdf(source, head, pdfStart) : undefined;
}

async function examineContainer(source: ByteSource, head: Buffer): Promise<Examination | undefined> {
  if (!head.includes(0)) return undefined;
  const [first, second, third] = [0, 4, 8].map((at) => head.toString('latin1', at, at + 4));
  const typed = second === 'ftyp' && !STILL_IMAGE_BRANDS.test(third ?? '');
  if (typed || QUICKTIME_BOXES.includes(second ?? ''))
    return examineRecording(source, await isoContainer(source, head));
  if (first === 'RIFF' && third === 'AVI ') return examineRecording(source, await aviContainer(source));
  if (third === 'WAVE' && ['RIFF', 'RF64', 'BW64'].includes(first ?? '')) {
    return examineRecording(source, await wavContainer(source, head));
  }
  if (hasSignature(head, MXF_PARTITION)) return examineRecording(source, await mxfContainer(source, head));
  const format = mpegFormat(head);
  return format && examineRecording(source, { format });
}

/** What is left is known by file-type, or not at all. */
async function examineOther(source: ByteSource, head: Buffer): Promise<Examination> {
  const { fileTypeFromBuffer } = await loadFileType();
  const type = await fileTypeFromBuffer(await afterId3Tag(source, head)).catch(() => undefined);
  if (!type) {
    const isDisc = hasSignature(await source.read(0x8001, 5), 'CD001');
    const format = { id: 'iso', name: 'ISO', mediaType: 'application/x-iso9660-image' };
    return isDisc ? { format, condition: { state: 'archive' } } : { condition: NO_DECODER };
  }
  const id = ALIASES.get(type.ext) ?? type.ext;
  if (!isFormatId(id)) {
    const format = { id, name: id.toUpperCase(), mediaType: type.mime };
    return { format, condition: ARCHIVES.has(id) ? { state: 'archive' } : NO_DECODER };
  }
  const format = fileFormat(id, { puid: id === 'mp3' ? 'fmt/134' : undefined });
  if (RECORDINGS.has(id)) return examineRecording(source, { format });
  // A file that only file-type takes for a format with a reader here has a broken signature.
  return { format, condition: DEFAULT_ACCEPTED_FORMATS.includes(id) ? BROKEN_HEADER : NO_DECODER };
}

/** A tag with a cover picture can put the first frame of sound megabytes into the file. */
async function afterId3Tag(source: ByteSource, head: Buffer): Promise<Buffer> {
  if (!hasSignature(head, 'ID3')) return head;
  const length = head.subarray(6, 10).reduce((total, byte) => total * 128 + (byte & 0x7f), 0);
  const rest = await source.read(10 + length, 64 * 1024);
  return rest.subarray(
    Math.max(
      0,
      rest.findIndex((byte) => byte !== 0),
    ),
  );
}
