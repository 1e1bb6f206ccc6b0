import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { element, type Xml, xmlDocument } from '../../xml/write.js';
import { SPREADSHEET_NAMESPACE, styleSheet } from './styles.js';
import { type OutSheet, worksheetXml } from './worksheet.js';

const PACKAGE = 'http://schemas.openxmlformats.org/package/2006';
const RELATIONSHIPS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

const sheetPart = (index: number): string => `worksheets/sheet${index + 1}.xml`;

function relationships(targets: (readonly [type: string, target: string])[]): Xml {
  return element(
    'Relationships',
    { xmlns: `${PACKAGE}/relationships` },
    targets.map(([type, Target], index) =>
      element('Relationship', { Id: `rId${index + 1}`, Type: `${RELATIONSHIPS}/${type}`, Target }),
    ),
  );
}

function structure(sheets: readonly OutSheet[]): Record<string, Xml> {
  const override = (part: string, type: string): Xml =>
    element('Override', {
      PartName: `/xl/${part}`,
      ContentType: `application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml`,
    });
  const listed = sheets.map(({ name, hidden }, index) =>
    element('sheet', {
      name,
      sheetId: index + 1,
      state: hidden ? 'hidden' : undefined,
      'r:id': `rId${index + 1}`,
    }),
  );
  return {
    '[Content_Types].xml': element(
      'Types',
      { xmlns: `${PACKAGE}/content-types` },
      element('Default', {
        Extension: 'rels',
        ContentType: 'application/vnd.openxmlformats-package.relationships+xml',
      }),
      element('Default', { Extension: 'xml', ContentType: 'application/xml' }),
      override('workbook.xml', 'sheet.main'),
      override('styles.xml', 'styles'),
      sheets.map((_, index) => override(sheetPart(index), 'worksheet')),
    ),
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': element(
      'workbook',
      { xmlns: SPREADSHEET_NAMESPACE, 'xmlns:r': RELATIONSHIPS },
      element(
        'bookViews',
        {},
        element('workbookView', { activeTab: sheets.findIndex(({ hidden }) => !hidden) }),
      ),
      element('sheets', {}, listed),
    ),
    'xl/_rels/workbook.xml.rels': relationships([
      ...sheets.map((_, index) => ['worksheet', sheetPart(index)] as const),
      ['styles', 'styles.xml'],
    ]),
    'xl/styles.xml': styleSheet(),
  };
}

/** An XLSX, streamed. A sheet's rows are not asked for until the sheet before it is complete. */
export async function* writeWorkbook(sheets: readonly OutSheet[]): AsyncGenerator<Buffer> {
  const { ZipArchive } = await import('archiver');
  const zip = new ZipArchive({ zlib: { level: 3 } });
  let source: Readable | undefined;

  async function fill(): Promise<void> {
    for (const [name, root] of Object.entries(structure(sheets))) zip.append(xmlDocument(root), { name });
    for (const [index, sheet] of sheets.entries()) {
      source = Readable.from(worksheetXml(sheet), { objectMode: false });
      zip.append(source, { name: `xl/${sheetPart(index)}` });
      await finished(source);
    }
    await zip.finalize();
  }

  fill().catch((error: unknown) => zip.destroy(error as Error));
  try {
    yield* zip as AsyncIterable<Buffer>;
  } finally {
    source?.destroy(); // Lets go of the rows' source when the reader stops early.
  }
}
