import { FORMAT_IDS, formatDetails, isFormatId } from '../../capture/formats.js';
import type { CaptureSource } from '../definition.js';
import { narrow } from '../fold.js';
import type { FileFormat, RecordFile } from '../record.js';
import { sizeAgrees } from '../values/numbers.js';
import type { Entry } from './scope.js';

function wordsOf(description: string): Set<string> {
  // JPEG 2000 is not JPEG, and MPEG-4 is not the MPEG container.
  const joined = description
    .normalize('NFKC')
    .toLowerCase()
    .replace(/(?<=[jm]peg)[- ]?(?=(?:2000|[124])(?![\d.]))/gu, '');
  return new Set(joined.split(/[^a-z0-9]+/u));
}

function namesOf(id: string): string[] {
  return isFormatId(id) ? [id, ...formatDetails(id).extensions] : [id];
}

/** A format is described in free text, so it is contradicted only if it names formats and none is the file's. */
function formatAgrees(declared: string, { id, name, mediaType }: FileFormat): boolean {
  const words = wordsOf(declared);
  const isNamed = (word: string): boolean => words.has(word);
  const tolerated = isFormatId(id) ? formatDetails(id).tolerated : [];
  if ([...namesOf(id), ...tolerated, name.toLowerCase()].some(isNamed)) return true;
  return declared.toLowerCase().includes(mediaType) || !FORMAT_IDS.flatMap(namesOf).some(isNamed);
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
