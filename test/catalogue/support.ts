import { ZipArchive } from 'archiver';
import { buffer } from 'node:stream/consumers';
import { readCatalogue } from '../../src/catalogue/read.js';
import { bufferSource } from '../../src/common/bytes.js';
import { Findings } from '../../src/common/findings.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { createBatchRules } from '../../src/profiles/engine/batch.js';
import { completeRecord } from '../../src/profiles/engine/complete.js';
import { readRecord } from '../../src/profiles/engine/read.js';
import { loadProfiles } from '../../src/profiles/load.js';
import { elementsOf } from '../../src/profiles/record.js';
import { escapeAttribute, escapeText } from '../../src/xml/write.js';

export const profiles = await loadProfiles();

export const HEADER = [
  '聚合层次',
  '档号',
  '张号',
  '年度',
  '照片标题',
  '摄影时间',
  '保管期限',
  '密级',
  '开放状态',
];
export const code = (n) => `X034-ZP-2024-001-${String(n).padStart(4, '0')}`;

/** A sound gd-photo row, with some of its cells changed by heading. */
export function row(n, changes = {}) {
  const cells = [
    '件',
    code(n),
    code(n).slice(-4),
    '2024',
    `堤防验收之${n}`,
    '2024-03-01',
    '永久',
    '无',
    '开放',
  ];
  return cells.map((cell, column) => (HEADER[column] in changes ? changes[HEADER[column]] : cell));
}

export const TABLE = [HEADER, row(1), row(2)];
export const csv = (rows, delimiter = ',', end = '\r\n') =>
  rows.map((cells) => cells.join(delimiter) + end).join('');

/** Content that can only be streamed, as a compressed file in a package. */
export function streamOf(bytes, chunk = 65_536) {
  return {
    size: bytes.length,
    async *stream() {
      for (let at = 0; at < bytes.length; at += chunk) yield bytes.subarray(at, at + chunk);
    },
  };
}

export function optionsFor({ profile = 'gd-photo', ...rest } = {}) {
  return { path: '目录', limits: DEFAULT_LIMITS, profile: profiles.get(profile), ...rest };
}

/** Reads a catalogue and puts it through the engine, as `check` does. */
export async function check(input, settings = {}) {
  const options = optionsFor(settings);
  const findings = new Findings();
  const batch = createBatchRules(findings);
  const [raw, records] = [[], []];
  for await (const each of readCatalogue(input.stream ? input : bufferSource(input), options, findings)) {
    raw.push(each);
    const draft = readRecord(options.profile, each, findings);
    const record = completeRecord(options.profile, draft, { files: undefined }, findings);
    if (!record) continue;
    batch.add(options.profile, record, each.at);
    records.push(record);
  }
  batch.finish();
  return {
    raw,
    records,
    values: records.map(elementsOf),
    findings: findings.list,
    codes: findings.list.map((finding) => finding.code),
    finding: (wanted) => findings.list.find((finding) => finding.code === wanted),
    /** The text that the reader gave for a heading, record by record. */
    cells: (heading) => raw.map(({ fields }) => fields.find(({ name }) => name === heading)?.value),
  };
}

export const CLEAN = (await check(csv(TABLE))).values;

export function zipOf(files) {
  const zip = new ZipArchive();
  for (const [name, body] of Object.entries(files)) zip.append(body, { name });
  zip.finalize();
  return buffer(zip);
}

/**
 * An XLSX written by hand. A cell is a string, a number, `{ value, format }` with a format's code or built-in
 * number, or `{ attributes, xml }`.
 */
export function xlsx(sheets, { date1904 = false, files = {} } = {}) {
  const formats = [0];
  function cell(given, reference) {
    if (given === '' || given === undefined) return '';
    if (typeof given === 'string')
      return `<c r="${reference}" t="inlineStr"><is><t>${escapeText(given)}</t></is></c>`;
    if (given.xml !== undefined) return `<c r="${reference}" ${given.attributes ?? ''}>${given.xml}</c>`;
    const style = given.format === undefined ? 0 : formats.push(given.format) - 1;
    return `<c r="${reference}" s="${style}"><v>${given.value ?? given}</v></c>`;
  }
  const parts = sheets.map(({ rows, merges = [], hiddenRows = [] }, index) => {
    const data = rows.map((cells, at) => {
      const inside = cells.map((each, column) => cell(each, `${String.fromCharCode(65 + column)}${at + 1}`));
      return `<row r="${at + 1}" hidden="${hiddenRows.includes(at + 1)}">${inside.join('')}</row>`;
    });
    const merged = merges.map((ref) => `<mergeCell ref="${ref}"/>`).join('');
    return [
      `xl/s${index}.xml`,
      `<worksheet><sheetData>${data.join('')}</sheetData><mergeCells>${merged}</mergeCells></worksheet>`,
    ];
  });
  const related = (id, type, target) =>
    `<Relationship Id="${id}" Type="http://example.org/${type}" Target="${target}"/>`;
  const listed = sheets.map(
    ({ name, state = 'visible' }, index) =>
      `<sheet name="${name ?? `表${index + 1}`}" state="${state}" r:id="s${index}"/>`,
  );
  const custom = formats.map((format, index) =>
    format.length ? `<numFmt numFmtId="${200 + index}" formatCode="${escapeAttribute(format)}"/>` : '',
  );
  const styles = formats.map((format, index) => `<xf numFmtId="${format.length ? 200 + index : format}"/>`);
  return zipOf({
    '_rels/.rels': `<Relationships>${related('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook xmlns:r="urn:r"><workbookPr date1904="${date1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${sheets.map((_, index) => related(`s${index}`, 'worksheet', `s${index}.xml`)).join('')}${related('y', 'styles', '/xl/styles.xml')}${related('t', 'sharedStrings', 'strings.xml')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${custom.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(parts),
    ...files,
  });
}

export const xmlRecord = (cells, more = '') =>
  `<文件>${cells.map((value, column) => `<${HEADER[column]}>${value}</${HEADER[column]}>`).join('')}${more}</文件>`;
export const xmlCatalogue = (...records) => `<目录>\n${records.join('\n')}\n</目录>`;
