// A light module: the command line's help lists these.

export interface FileType {
  readonly mediaType: string;
  readonly extension: string;
}

export const XML_FILE: FileType = { mediaType: 'application/xml; charset=utf-8', extension: 'xml' };

/** The formats in which a catalogue is exported. */
export const EXPORT_FORMATS = {
  ead: XML_FILE,
  iso2709: { mediaType: 'application/marc', extension: 'mrc' },
  turtle: { mediaType: 'text/turtle; charset=utf-8', extension: 'ttl' },
  jsonld: { mediaType: 'application/ld+json; charset=utf-8', extension: 'jsonld' },
  csv: { mediaType: 'text/csv; charset=utf-8', extension: 'csv' },
  xlsx: { mediaType: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', extension: 'xlsx' },
  dbf: { mediaType: 'application/vnd.dbf', extension: 'dbf' },
  dat18: { mediaType: 'text/plain; charset=utf-8', extension: 'txt' },
} as const satisfies Record<string, FileType>;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

export function isExportFormat(name: string): name is ExportFormat {
  return Object.hasOwn(EXPORT_FORMATS, name);
}

/** The profiles whose tables a DBF can be: albums, prints and digital photographs. */
export const STRUCTURES = ['henan-album', 'henan-print', 'henan-digital'] as const;
export type Structure = (typeof STRUCTURES)[number];
