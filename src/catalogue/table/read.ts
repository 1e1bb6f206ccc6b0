import type { Content } from '../../common/bytes.js';
import type { Findings } from '../../common/findings.js';
import { text } from '../../common/text.js';
import type { RawRecord } from '../../profiles/record.js';
import { detectFormat } from '../detect.js';
import { reportingFaults, unsupported } from '../fault.js';
import type { FileOptions } from '../options.js';
import { openSheets } from './open.js';
import { tableRecords } from './records.js';
import { plainVocabulary } from './vocabulary.js';

interface TableOptions extends FileOptions {
  readonly isHeading: (cell: string) => boolean;
}

async function* records(
  content: Content,
  options: TableOptions,
  findings: Findings,
): AsyncGenerator<RawRecord> {
  const format = await detectFormat(content);
  if (format === 'xml') throw unsupported(text(' XML 而非表格', 'XML and not a table'));
  const sheets = await openSheets(content, format, options);
  yield* tableRecords(sheets, plainVocabulary(options.isHeading), options, findings);
}

/** The rows of any table, with no profile: one record a row, and one field for each headed column. */
export function readTable(
  content: Content,
  options: TableOptions,
  findings: Findings,
): AsyncIterable<RawRecord> {
  return reportingFaults(records(content, options, findings), options.path, findings);
}
