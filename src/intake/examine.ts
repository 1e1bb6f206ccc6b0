import { posix } from 'node:path';
import type { Agency } from '../agencies/agencies.js';
import type { CheckId } from '../common/checks.js';
import { inBatches, mapInOrder } from '../common/concurrency.js';
import { text } from '../common/text.js';
import { createBatchRules } from '../profiles/engine/batch.js';
import { completeRecord, type LinkedFile } from '../profiles/engine/complete.js';
import type { Profile } from '../profiles/profile.js';
import { createFileLedger, FILES_IN_FLIGHT, type FileLedger } from './file-ledger.js';
import type { Examination, Material, OfferedFile } from './material.js';
import type { HoldingsCheck, PlacedRecord } from './steps/check-holdings.js';
import { checkClassification, checkOwnSignatures } from './steps/check-record.js';
import { createLinker, type FileLink, type Linker } from './steps/link-files.js';
import { readEntries, type Entry } from './steps/read-catalogues.js';

export interface ExaminedRecord extends PlacedRecord {
  readonly profile: Profile;
  /** The files that came inside its EEP. */
  readonly embedded?: readonly OfferedFile[];
}

export interface ExamineOptions {
  readonly agency?: Pick<Agency, 'code' | 'fonds'>;
  readonly checkHoldings?: HoldingsCheck;
  /** A correction may hold only some of a volume's items. */
  readonly isCorrection?: boolean;
  /** How many records package.xml promises. */
  readonly recordCount?: number;
  /** Sees every record that has an archival code, in the catalogues' order. */
  readonly onRecord: (examined: ExaminedRecord) => void | Promise<void>;
}

export interface Examined extends Pick<FileLedger, 'digests' | 'notes'> {
  readonly recordCount: number;
}

const FILE_CHECKS: readonly CheckId[] = [
  'file-links',
  'file-properties',
  'files-present',
  'format-accepted',
  'content-decodes',
  'no-encryption',
];

function linksOf({ draft, catalogue, embedded }: Entry, link: Linker): ReturnType<Linker> {
  if (!embedded?.length) return link(draft, catalogue);
  const files = embedded.map(({ path }): FileLink => {
    const named = draft.namedFiles.findIndex(({ name }) => name === posix.basename(path));
    return named < 0 ? { path } : { path, named };
  });
  return { files, complete: true };
}

/** The entry's files, examined; undefined if any of them is not to be had. */
async function claimFiles(entry: Entry, link: Linker, ledger: FileLedger): Promise<LinkedFile[] | undefined> {
  const { files, complete, doubtful = [] } = linksOf(entry, link);
  for (const path of doubtful) ledger.excuse(path);
  const claimed: LinkedFile[] = [];
  for (const { path, named } of files) {
    const examined = await ledger.claim(
      path,
      entry.draft.code,
      entry.embedded?.find((file) => file.path === path),
    );
    if (examined) claimed.push({ path, named, ...examined });
  }
  return complete && claimed.length === files.length ? claimed : undefined;
}

function checkRecordCount(found: number, promised: number | undefined, { findings }: Examination): void {
  if (promised !== undefined) findings.examined('record-count');
  if (found === 0) {
    const words = text(
      '移交中没有任何档案。目录里至少要有一条记录。',
      'The transfer holds no record. A catalogue must describe at least one.',
    );
    findings.error('record-count', 'package.no-records', words);
  } else if (promised !== undefined && promised !== found) {
    const words = text(
      `package.xml 写明 ${promised} 条记录，目录中却有 ${found} 条。请核对目录后重新打包。`,
      `package.xml promises ${promised} records, but the catalogues hold ${found}. Check them and pack again.`,
    );
    findings.error('record-count', 'package.record-count', words, { path: 'package.xml' });
  }
}

/** Reads the catalogues, and checks every record and every file. It stores nothing. */
export async function examineMaterial(
  material: Material,
  options: ExamineOptions,
  examination: Examination,
): Promise<Examined> {
  const { findings, progress } = examination;
  const offered = [...material.files.values()];
  const ledger = createFileLedger(material, examination);
  const contentPaths = [
    ...offered.filter(({ role }) => role === 'content').map(({ path }) => path),
    ...material.lost,
  ];
  const link = createLinker(contentPaths, findings);
  const rules = createBatchRules(findings, { partial: options.isCorrection });
  const catalogues = offered.filter(({ role }) => role === 'catalogue');
  let [recordCount, unread] = [0, 0];

  async function* entries(): AsyncGenerator<Entry> {
    for (const catalogue of catalogues) {
      if (await ledger.examineCatalogue(catalogue)) yield* readEntries(catalogue, examination);
      else unread += 1;
    }
  }

  async function examineEntry(entry: Entry): Promise<ExaminedRecord | undefined> {
    const { profile, draft, embedded } = entry;
    const files = material.hasContent || embedded ? await claimFiles(entry, link, ledger) : undefined;
    const record = completeRecord(profile, draft, { files, agency: options.agency }, findings);
    if (!record) return undefined;
    const examined = { profile, record, at: draft.at, embedded };
    checkClassification(record, draft.at, examination);
    // An EEP's signatures cover the EEP, and its reader has checked them.
    if (!embedded)
      await checkOwnSignatures(
        examined,
        files?.flatMap(({ path }) => material.files.get(path) ?? []),
        examination,
      );
    return examined;
  }

  for await (const batch of inBatches(mapInOrder(entries(), FILES_IN_FLIGHT, examineEntry), 250)) {
    recordCount += batch.length;
    const records = batch.filter((examined) => examined !== undefined);
    for (const { profile, record, at } of records) rules.add(profile, record, at);
    await options.checkHoldings?.(records);
    for (const examined of records) await options.onRecord(examined);
    if (contentPaths.length === 0)
      progress(text('正在检查目录', 'Checking records'), recordCount, options.recordCount);
  }
  rules.finish();

  const unreadable = findings
    .checks()
    .some(({ id, outcome }) => id === 'catalogue-readable' && outcome === 'failed');
  const whole = unread === 0 && !unreadable && (catalogues.length > 0 || !findings.hasErrors);
  await ledger.finish(whole);
  if (whole) checkRecordCount(recordCount, options.recordCount, examination);
  if (!material.hasContent) {
    for (const check of FILE_CHECKS)
      findings.skipped(check, text('未提供文件（--files）', 'No files were given (--files)'));
  }
  return { recordCount, digests: ledger.digests, notes: ledger.notes };
}
