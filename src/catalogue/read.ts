import type { Content } from '../common/bytes.js';
import type { Findings } from '../common/findings.js';
import type { RawRecord } from '../profiles/record.js';
import { detectFormat } from './detect.js';
import { reportingFaults } from './fault.js';
import type { CatalogueOptions } from './options.js';
import { joinGroupRows } from './table/group-rows.js';
import { openSheets } from './table/open.js';
import { tableRecords } from './table/records.js';
import { profileVocabulary } from './table/vocabulary.js';
import { readXmlRecords } from './xml.js';

async function* records(
  content: Content,
  options: CatalogueOptions,
  findings: Findings,
): AsyncGenerator<RawRecord> {
  const format = await detectFormat(content);
  if (format === 'xml') {
    yield* readXmlRecords(content, options, findings);
    return;
  }
  const sheets = await openSheets(content, format, options);
  const rows = tableRecords(sheets, profileVocabulary(options.profile), options, findings);
  yield* joinGroupRows(rows, options.profile, content.size);
}

/** The records of a catalogue in XML, CSV, TSV, XLSX, XLS or DBF. What is wrong with the file becomes findings. */
export function readCatalogue(
  content: Content,
  options: CatalogueOptions,
  findings: Findings,
): AsyncIterable<RawRecord> {
  return reportingFaults(records(content, options, findings), options.path, findings);
}
