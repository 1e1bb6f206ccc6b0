import iconv from 'iconv-lite';
import { writeCsv } from '../../catalogue/write/csv.js';
import { GatewayError } from '../../common/errors.js';
import { excerpt } from '../../common/text.js';
import type { Audience } from '../audience.js';
import { dat18Lines } from '../crosswalks/dat18.js';
import type { Description } from '../crosswalks/description.js';
import { iso2709 } from '../crosswalks/iso2709.js';
import { marcOf } from '../crosswalks/marc.js';
import { jsonLdNode, resourceOf, turtle, TURTLE_PREFIXES, VOCABULARIES } from '../crosswalks/rdf.js';
import type { PublishedRecord } from '../find.js';
import { matchingCodes, type SearchQuery } from '../search/search.js';
import { findingAid } from './finding-aid.js';
import {
  EXPORT_FORMATS,
  isExportFormat,
  STRUCTURES,
  type ExportFormat,
  type FileType,
  type Structure,
} from './formats.js';
import { henanTable } from './henan.js';
import { withSelection, type Holdings, type Selection } from './selection.js';
import { tableOf } from './table.js';

export interface ExportRequest {
  readonly format: string;
  /** A search, of which a fonds is the simplest; or archival codes. */
  readonly records: SearchQuery | string[];
  /** Keeps only the records that belong in this Henan structure. A DBF needs it where they belong in several. */
  readonly structure?: string;
  /** Stops the counting that comes before the first byte. */
  readonly signal?: AbortSignal;
}

export interface CatalogueFile extends FileType {
  readonly count: number;
  readonly body: AsyncIterable<Buffer>;
}

type Pieces = AsyncIterable<string | Buffer>;

const CHUNK_BYTES = 64 * 1024;

async function* chunked(pieces: Pieces): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  let size = 0;
  for await (const piece of pieces) {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
    pending.push(bytes);
    size += bytes.length;
    if (size < CHUNK_BYTES) continue;
    yield Buffer.concat(pending);
    [pending, size] = [[], 0];
  }
  if (size > 0) yield Buffer.concat(pending);
}

async function* each(
  selection: Selection,
  write: (description: Description) => string | Buffer,
  { head = '', between = '', tail = '' } = {},
): Pieces {
  yield head;
  let separator = '';
  for await (const description of selection.records()) {
    yield separator;
    yield write(description);
    separator = between;
  }
  yield tail;
}

async function workbook(selection: Selection): Promise<Pieces> {
  const { writeXlsx } = await import('../../catalogue/write/xlsx.js');
  const { MOST_ROWS } = await import('../../catalogue/write/worksheet.js');
  if (selection.count < MOST_ROWS) return writeXlsx(...tableOf(selection));
  throw new GatewayError(
    'too-large',
    `共 ${selection.count} 条，而一张工作表至多容纳 ${MOST_ROWS - 1} 条。请缩小范围，或改用 csv。`,
    `There are ${selection.count} records, and a sheet holds ${MOST_ROWS - 1}. Narrow the search, or use csv.`,
  );
}

async function write(format: Exclude<ExportFormat, 'dbf'>, selection: Selection): Promise<Pieces> {
  const { repositoryId } = selection.settings.oai;
  switch (format) {
    case 'ead':
      return findingAid(selection);
    case 'iso2709':
      return each(selection, (record) => iso2709(marcOf(record)));
    case 'turtle':
      return each(selection, (record) => turtle(resourceOf(record, repositoryId)), { head: TURTLE_PREFIXES });
    case 'jsonld':
      return each(selection, (record) => JSON.stringify(jsonLdNode(resourceOf(record, repositoryId))), {
        head: `{"@context":${JSON.stringify(VOCABULARIES)},"@graph":[\n`,
        between: ',\n',
        tail: '\n]}\n',
      });
    case 'csv':
      return writeCsv(...tableOf(selection));
    case 'xlsx':
      return workbook(selection);
    case 'dat18':
      return each(selection, (record) => `${dat18Lines(record).join('\n')}\n`, { between: '\n' });
  }
}

function structureOf({ record }: PublishedRecord): Structure {
  const own = STRUCTURES.find((structure) => structure === record.profile);
  if (own) return own;
  if (record.level === 'volume') return 'henan-album';
  return record.files.length > 0 ? 'henan-digital' : 'henan-print';
}

export function unknownChoice(
  name: 'format' | 'structure',
  given: string,
  choices: readonly string[],
): GatewayError {
  return new GatewayError(
    'usage',
    `${name} 的值“${excerpt(given)}”不可用；可选：${choices.join('、')}。`,
    `${name} is "${excerpt(given)}"; it must be one of ${choices.join(', ')}.`,
  );
}

function soleStructure(structures: ReadonlySet<Structure>): Structure | undefined {
  const all = [...structures].sort();
  if (all.length <= 1) return all[0];
  throw new GatewayError(
    'usage',
    `这些记录分属不同的表结构，而一个 DBF 文件只有一种。请用 structure 逐一导出：${all.join('、')}。`,
    `These records belong in different structures, and a DBF has one. Export each in turn with structure: ${all.join(', ')}.`,
  );
}

/**
 * Exports the records that an audience may see. `use` must read the body before it returns. A request that
 * cannot be met is refused before `use` is called, so before any byte is sent.
 */
export async function exportCatalogue<T>(
  gateway: Holdings,
  { format, records, structure, signal }: ExportRequest,
  audience: Audience,
  use: (file: CatalogueFile) => Promise<T>,
): Promise<T> {
  if (!isExportFormat(format)) throw unknownChoice('format', format, Object.keys(EXPORT_FORMATS));
  if (structure !== undefined && !STRUCTURES.some((each) => each === structure)) {
    throw unknownChoice('structure', structure, STRUCTURES);
  }
  const structures = new Set<Structure>();
  let codeBytes = 0;
  const wanted = (found: PublishedRecord): boolean => {
    signal?.throwIfAborted();
    if (structure !== undefined && structure !== structureOf(found)) return false;
    structures.add(structureOf(found));
    if (format === 'dbf') codeBytes = Math.max(codeBytes, iconv.encode(found.record.code, 'gb18030').length);
    return true;
  };
  const codes = Array.isArray(records) ? records : matchingCodes(gateway, records, audience);
  return withSelection(gateway, { codes, audience, wanted }, async (selection) => {
    const pieces =
      format === 'dbf'
        ? henanTable(
            selection,
            gateway.profiles.get(structure ?? soleStructure(structures) ?? 'henan-digital'),
            codeBytes,
          )
        : await write(format, selection);
    return use({ ...EXPORT_FORMATS[format], count: selection.count, body: chunked(pieces) });
  });
}
