import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import type { ByteSource } from '../../common/bytes.js';
import { errorMessage } from '../../common/errors.js';
import type { FindingCode, Findings } from '../../common/findings.js';
import type { Limits } from '../../common/limits.js';
import { excerpt, text, type Text } from '../../common/text.js';

/** What is kept of an entry in the central directory. A package may have 200,000, so it holds no buffers. */
export interface ZipEntry {
  /** The name's bytes, one to a character. */
  readonly rawName: string;
  /** From Info-ZIP's Unicode path extra field. */
  readonly unicodeName: string | undefined;
  readonly kind: 'file' | 'folder' | 'link' | 'special';
  readonly flags: number;
  readonly method: number;
  readonly crc32: number;
  readonly size: number;
  readonly compressedSize: number;
  /** Where the local header starts. */
  readonly offset: number;
  /** Where the next entry, or the central directory, starts. The entry's data may not pass it. */
  end: number;
}

const CENTRAL_HEADER = Buffer.from('PK\x01\x02', 'latin1');
const UNICODE_PATH = 0x7075;
const WINDOWS_REPARSE_POINT = 0x400;
/** Besides its files, a zip may hold an entry for each folder and a macOS twin of each file. */
const ENTRIES_PER_FILE = 4;

/** Gives yauzl the source's bytes, and keeps a failure to read them apart from yauzl's own complaints. */
class DirectoryReader extends yauzl.RandomAccessReader {
  readonly #source: ByteSource;
  failure?: Error;

  constructor(source: ByteSource) {
    super();
    this.#source = source;
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, bytesRead?: number) => void,
  ): void {
    this.#source.read(position, length).then(
      (bytes) => callback(null, bytes.copy(buffer, offset)),
      (error: unknown) =>
        callback((this.failure = error instanceof Error ? error : new Error(String(error)))),
    );
  }
}

/** APPNOTE 4.6.9: the field counts only while its checksum is that of the name beside it. */
function unicodeNameOf(entry: yauzl.Entry): string | undefined {
  const data = entry.extraFields.find((field) => field.id === UNICODE_PATH)?.data;
  if (!data || data.length < 6 || data[0] !== 1) return undefined;
  return data.readUInt32LE(1) === crc32(entry.fileNameRaw) ? data.toString('utf8', 5) : undefined;
}

function kindOf(entry: yauzl.Entry): ZipEntry['kind'] {
  const type = (entry.externalFileAttributes >>> 16) & 0o170000;
  const fromWindows = [0, 10, 11, 14].includes(entry.versionMadeBy >> 8);
  if (type === 0o120000) return 'link';
  if (type === 0o040000 || (entry.externalFileAttributes & 0x10) !== 0)
    return fromWindows && (entry.externalFileAttributes & WINDOWS_REPARSE_POINT) !== 0 ? 'link' : 'folder';
  // Info-ZIP marks what it read from a pipe as a pipe, though the entry is an ordinary file.
  return [0o020000, 0o060000, 0o140000].includes(type) ? 'special' : 'file';
}

function keep(entry: yauzl.Entry): ZipEntry {
  return {
    rawName: entry.fileNameRaw.toString('latin1'),
    unicodeName: unicodeNameOf(entry),
    kind: kindOf(entry),
    flags: entry.generalPurposeBitFlag,
    method: entry.compressionMethod,
    crc32: entry.crc32,
    size: entry.uncompressedSize,
    compressedSize: entry.compressedSize,
    offset: entry.relativeOffsetOfLocalHeader,
    end: 0,
  };
}

type Refusal = readonly [FindingCode, Text];

export function tooManyFiles(count: number, limits: Limits): Refusal {
  return [
    'package.too-many-files',
    text(
      `信息包有 ${count} 个条目，超过 ${limits.packageFiles} 个文件的上限；请分批移交`,
      `The package has ${count} entries, over the limit of ${limits.packageFiles} files; split the transfer`,
    ),
  ];
}

function damaged(detail: string): Refusal {
  return [
    'package.zip-damaged',
    text(
      `zip 文件不完整或已损坏（${excerpt(detail, 120)}）；请重新打包并上传`,
      `The zip is incomplete or damaged (${excerpt(detail, 120)}); pack and send it again`,
    ),
  ];
}

async function explain(error: unknown, source: ByteSource): Promise<Refusal> {
  const detail = errorMessage(error);
  if (detail.includes('encryption'))
    return [
      'package.encrypted',
      text('zip 文件已加密；请不设密码重新打包', 'The zip is encrypted; pack it without a password'),
    ];
  if (detail.includes('multi-disk'))
    return [
      'package.split-zip',
      text(
        '这是分卷压缩文件的一卷；请打包为单个 zip 文件',
        'This is one part of a split zip; pack a single zip',
      ),
    ];
  if ((await source.read(0, 2)).toString('latin1') === 'PK') return damaged(detail);
  return [
    'package.not-a-zip',
    text(
      '该文件不是 zip 文件；信息包应为含有 package.xml 的 zip 文件（不能是 RAR 或 7z）',
      'The file is not a zip; a package is a zip (not RAR or 7z) that holds package.xml',
    ),
  ];
}

async function listEntries(
  reader: DirectoryReader,
  source: ByteSource,
  limits: Limits,
): Promise<{ entries: ZipEntry[]; start: number } | { refusal: Refusal }> {
  const zip = await yauzl.fromRandomAccessReaderPromise(reader, source.size, {
    autoClose: false,
    decodeStrings: false,
    validateEntrySizes: false,
  });
  if (zip.entryCount > ENTRIES_PER_FILE * limits.packageFiles + 100)
    return { refusal: tooManyFiles(zip.entryCount, limits) };

  // yauzl's published types call this offset a boolean.
  const cursor = (): number => Number(zip.readEntryCursor);
  const start = cursor();
  const entries: ZipEntry[] = [];
  let nameBytes = 0;
  for await (const entry of zip.eachEntry()) {
    const kept = keep(entry);
    entries.push(kept);
    nameBytes += kept.rawName.length + (kept.unicodeName?.length ?? 0);
    if (nameBytes > ENTRIES_PER_FILE * limits.manifestBytes)
      return {
        refusal: [
          'package.names-too-long',
          text(
            'zip 中的文件名总长超出 package.xml 所能列出的范围；请缩短路径或分批移交',
            "The zip's names are together longer than package.xml could list; shorten them or split the transfer",
          ),
        ],
      };
  }
  // Writers without Zip64 let the count wrap at 65,536, which would hide the remaining entries.
  if ((await source.read(cursor(), 4)).equals(CENTRAL_HEADER))
    return { refusal: damaged(`more entries than the ${zip.entryCount} declared; over 65,535 need Zip64`) };
  return { entries, start };
}

/** The entries of a zip in the order of their data, or undefined with a finding. */
export async function readDirectory(
  source: ByteSource,
  limits: Limits,
  findings: Findings,
): Promise<ZipEntry[] | undefined> {
  const reader = new DirectoryReader(source);
  const listed = await listEntries(reader, source, limits).catch(async (error: unknown) => {
    if (reader.failure) throw reader.failure;
    return { refusal: await explain(error, source) };
  });
  if ('refusal' in listed) {
    const [code, message] = listed.refusal;
    findings.error(code === 'package.encrypted' ? 'no-encryption' : 'package-structure', code, message);
    return undefined;
  }
  const entries = listed.entries.sort((a, b) => a.offset - b.offset);
  entries.forEach((entry, index) => {
    entry.end = Math.min(entries[index + 1]?.offset ?? listed.start, listed.start);
  });
  return entries;
}
