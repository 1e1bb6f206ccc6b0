import type { FileFormat } from '../profiles/record.js';

interface Format {
  readonly name: string;
  readonly mediaType: string;
  readonly extensions: readonly string[];
  /** Extensions that programs often give this format wrongly, and under which it still opens. */
  readonly tolerated: readonly string[];
}

function format(name: string, mediaType: string, extensions: string, tolerated = ''): Format {
  const list = (words: string): string[] => words.split(' ').filter(Boolean);
  return { name, mediaType, extensions: list(extensions), tolerated: list(tolerated) };
}

const OOXML = 'application/vnd.openxmlformats-officedocument';
const ODF = 'application/vnd.oasis.opendocument';

const ACCEPTED = {
  jpeg: format('JPEG', 'image/jpeg', 'jpg jpeg jpe jfif mpo'),
  tiff: format('TIFF', 'image/tiff', 'tif tiff btf'),
  png: format('PNG', 'image/png', 'png'),
  jpeg2000: format('JPEG 2000', 'image/jp2', 'jp2 jpx jpf j2k j2c jpc'),
  raw: format('RAW', 'image/x-dcraw', 'raw dng cr2 cr3 crw nef nrw arw sr2 orf rw2 rwl raf pef srw 3fr'),
  pdf: format('PDF', 'application/pdf', 'pdf'),
  ofd: format('OFD', 'application/ofd', 'ofd'),
  docx: format('DOCX', `${OOXML}.wordprocessingml.document`, 'docx dotx', 'doc wps'),
  xlsx: format('XLSX', `${OOXML}.spreadsheetml.sheet`, 'xlsx xltx', 'xls et'),
  pptx: format('PPTX', `${OOXML}.presentationml.presentation`, 'pptx ppsx potx', 'ppt dps'),
  // WPS Office has long written Microsoft's binary formats under extensions of its own.
  doc: format('DOC', 'application/msword', 'doc dot wps wpt', 'docx'),
  xls: format('XLS', 'application/vnd.ms-excel', 'xls xlt et ett', 'xlsx'),
  ppt: format('PPT', 'application/vnd.ms-powerpoint', 'ppt pps pot dps dpt', 'pptx'),
  wps: format('WPS', 'application/x-ole-storage', 'wps et dps'),
  odt: format('ODT', `${ODF}.text`, 'odt'),
  ods: format('ODS', `${ODF}.spreadsheet`, 'ods'),
  odp: format('ODP', `${ODF}.presentation`, 'odp'),
  rtf: format('RTF', 'application/rtf', 'rtf', 'doc wps'),
  text: format('TXT', 'text/plain', 'txt text log md json eml srt', 'xls'),
  csv: format('CSV', 'text/csv', 'csv tsv'),
  xml: format('XML', 'application/xml', 'xml xsd xsl xslt xmp rdf eep gml kml', 'txt doc xls'),
  html: format('HTML', 'text/html', 'html htm xhtml', 'txt doc xls'),
  mp4: format('MP4', 'video/mp4', 'mp4 m4v m4a f4v', 'mov 3gp'),
  mov: format('MOV', 'video/quicktime', 'mov qt', 'mp4'),
  mxf: format('MXF', 'application/mxf', 'mxf'),
  avi: format('AVI', 'video/x-msvideo', 'avi'),
  mpeg: format('MPEG', 'video/mpeg', 'mpg mpeg mpe m1v m2v m2p vob mod ts mts m2t m2ts'),
  wav: format('WAV', 'audio/wav', 'wav wave bwf rf64'),
  mp3: format('MP3', 'audio/mpeg', 'mp3'),
};

/** Formats that an archive may add to its policy. */
const OPTIONAL = {
  gif: format('GIF', 'image/gif', 'gif'),
  bmp: format('BMP', 'image/bmp', 'bmp dib'),
  webp: format('WebP', 'image/webp', 'webp'),
  heic: format('HEIC', 'image/heic', 'heic heif hif'),
  psd: format('PSD', 'image/vnd.adobe.photoshop', 'psd psb'),
  svg: format('SVG', 'image/svg+xml', 'svg'),
  dwg: format('DWG', 'image/vnd.dwg', 'dwg'),
  'ooxml-macro': format('OOXML (VBA)', 'application/zip', 'docm dotm xlsm xltm pptm ppsm potm'),
  '3gp': format('3GP', 'video/3gpp', '3gp 3g2', 'mp4'),
  mkv: format('MKV', 'video/matroska', 'mkv mka'),
  webm: format('WebM', 'video/webm', 'webm'),
  flv: format('FLV', 'video/x-flv', 'flv'),
  asf: format('ASF', 'video/x-ms-asf', 'wmv wma asf'),
  flac: format('FLAC', 'audio/flac', 'flac'),
  ogg: format('OGG', 'audio/ogg', 'ogg oga'),
  aac: format('AAC', 'audio/aac', 'aac'),
};

export type FormatId = keyof typeof ACCEPTED | keyof typeof OPTIONAL;

const FORMATS: Readonly<Record<FormatId, Format>> = { ...ACCEPTED, ...OPTIONAL };

export const DEFAULT_ACCEPTED_FORMATS: readonly string[] = Object.keys(ACCEPTED);
export const FORMAT_IDS: readonly string[] = Object.keys(FORMATS);

export function isFormatId(id: string): id is FormatId {
  return Object.hasOwn(FORMATS, id);
}

export function formatDetails(id: FormatId): Format {
  return FORMATS[id];
}

/** A format as a record keeps it, with what one file says of its version and variety. */
export function fileFormat(id: FormatId, found: Partial<Omit<FileFormat, 'id'>> = {}): FileFormat {
  return {
    id,
    name: found.name ?? FORMATS[id].name,
    mediaType: found.mediaType ?? FORMATS[id].mediaType,
    ...(found.version === undefined ? {} : { version: found.version }),
    ...(found.puid === undefined ? {} : { puid: found.puid }),
  };
}
