import type { CaptureSource } from '../definition.js';
import { narrow } from '../fold.js';
import type { FileFormat, RecordFile } from '../record.js';
import { sizeAgrees } from '../values/numbers.js';
import type { Entry } from './scope.js';

/** The words by which catalogues name each kind of format. A kind's words may all name the same file. */
const FORMAT_WORDS: readonly (readonly string[])[] = [
  'JPEG JPG JPE JFIF',
  'JPEG2000 JP2 JPX J2K',
  'TIFF TIF',
  'PNG',
  'GIF',
  'BMP',
  'WEBP',
  'HEIC HEIF',
  'RAW DNG CR2 CR3 CRW NEF NRW ARW RAF ORF RW2 PEF',
  'PDF',
  'OFD',
  'DOC DOCX WORD MSWORD WPS RTF ODT',
  'XLS XLSX EXCEL ODS',
  'PPT PPTX POWERPOINT ODP',
  'TXT TEXT CSV XML HTML',
  'MP4 M4V M4A MPEG4',
  'MOV QUICKTIME',
  'MXF',
  'AVI',
  'MPEG MPG MPEG1 MPEG2 VOB MTS M2TS',
  'WMV',
  'FLV',
  'MKV',
  'WAV WAVE',
  'MP3',
].map((words) => words.split(' '));

function formatKinds(description: string): (readonly string[])[] {
  const joined = description
    .normalize('NFKC')
    .toUpperCase()
    .replace(/(?<=[JM]PEG)[- ]?(?=(?:2000|[124])\b)/gu, '');
  const words = new Set(joined.split(/[^A-Z0-9]+/u));
  return FORMAT_WORDS.filter((kind) => kind.some((word) => words.has(word)));
}

/** A format is described in free text, so it is contradicted only if it names formats and none is the file's. */
function formatAgrees(declared: string, format: FileFormat): boolean {
  const puid = /\b(?:x-)?fmt\/\d+/u.exec(declared)?.[0];
  if ((puid !== undefined && puid === format.puid) || declared.toLowerCase().includes(format.mediaType))
    return true;
  const named = formatKinds(declared);
  const actual = formatKinds(`${format.id} ${format.name}`);
  return named.length === 0 || actual.length === 0 || named.some((kind) => actual.includes(kind));
}

function numbersIn(value: string): number[] {
  return (narrow(value).match(/\d+(?:\.\d+)?/gu) ?? []).map(Number);
}

function seconds(duration: string): number | undefined {
  const [, hours, minutes, rest] = /^(\d+):(\d\d?):(\d\d?(?:\.\d+)?)$/u.exec(narrow(duration)) ?? [];
  return rest === undefined ? undefined : Number(hours) * 3600 + Number(minutes) * 60 + Number(rest);
}

/** What always comes from the file, whatever was declared. To declare it otherwise is an error. */
export const FACTS: ReadonlySet<CaptureSource> = new Set([
  'fileName',
  'filePath',
  'fileSize',
  'format',
  'formatName',
  'width',
  'height',
  'frameSize',
]);

/**
 * Whether a declared value agrees with the file's. Undefined where the two cannot be compared: a camera's clock
 * and maker's name, say, are often less right than the clerk.
 */
export function agrees(
  source: CaptureSource,
  declared: Entry,
  actual: string,
  file: RecordFile,
): boolean | undefined {
  switch (source) {
    case 'fileSize':
      return sizeAgrees(declared.written ?? declared.value, file.size);
    case 'format':
    case 'formatName':
      return file.format && formatAgrees(declared.value, file.format);
    case 'frameSize': {
      const size = numbersIn(declared.value);
      return size.length === 2 ? size.join() === numbersIn(actual).join() : undefined;
    }
    case 'duration': {
      const [given, found] = [seconds(declared.value), seconds(actual)];
      return given === undefined || found === undefined ? undefined : Math.abs(given - found) <= 1;
    }
    case 'width':
    case 'height':
    case 'xResolution':
    case 'yResolution':
    case 'samplesPerPixel':
    case 'bitsPerSample':
    case 'channels': {
      const [[given], [found]] = [numbersIn(declared.value), numbersIn(actual)];
      return given === undefined || found === undefined ? undefined : Math.abs(given - found) < 1;
    }
    default:
      return undefined;
  }
}
