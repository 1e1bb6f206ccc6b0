import type { Content } from '../../common/bytes.js';
import type { CatalogueFormat } from '../detect.js';
import type { FileOptions } from '../options.js';
import type { Sheet } from './sheet.js';

/** The sheets of a table. Each reader is loaded when it is needed, for the spreadsheet library is large. */
export async function openSheets(
  content: Content,
  format: Exclude<CatalogueFormat, 'xml'>,
  options: FileOptions,
): Promise<Sheet[]> {
  switch (format) {
    case 'csv':
      return [await (await import('./csv.js')).openCsv(content, options)];
    case 'dbf':
      return [await (await import('./dbf.js')).openDbf(content, options)];
    case 'xls':
      return (await import('./xls.js')).openXls(content);
    case 'xlsx':
      return (await import('./xlsx/workbook.js')).openXlsx(content, options.limits);
  }
}
