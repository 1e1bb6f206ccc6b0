import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { openFile, withSource } from '../../../common/bytes.js';
import { GatewayError } from '../../../common/errors.js';
import { Findings } from '../../../common/findings.js';
import { NO_PROGRESS } from '../../../common/progress.js';
import { excerpt, type Lang } from '../../../common/text.js';
import { isLitter } from '../../../envelope/paths.js';
import type { Gateway } from '../../../home/gateway.js';
import type { Checked } from '../../../intake/dry-run.js';
import { policyOf, type Examination } from '../../../intake/material.js';
import { task } from '../../../service/task.js';
import { isMarkable } from '../transfers/report-view.js';
import { saveDryRun } from './dry-runs.js';

export interface CheckRequest {
  readonly account: string;
  readonly agency?: string;
  /** The upload, and the name that it came with. */
  readonly file: string;
  readonly name: string;
  readonly profile: string;
  readonly encoding?: string;
  readonly lang: Lang;
}

/** What a browser must know to write package.xml. */
export interface Plan {
  /** The id of the catalogue's dry run. */
  readonly check: string;
  readonly passed: boolean;
  readonly recordCount: number;
  /** Files that no record claims: those that stay as notes to the transfer, and those that cannot. */
  readonly notes: readonly string[];
  readonly strays: readonly string[];
  /** What a desktop left in the folder. */
  readonly litter: readonly string[];
}

const HERE = import.meta.url;

function examining<T>(gateway: Gateway, use: (examination: Examination) => Promise<T>): Promise<T> {
  return gateway.withScratch((scratch) =>
    use({ policy: policyOf(gateway), findings: new Findings(), scratch, progress: NO_PROGRESS }),
  );
}

async function keep(
  { db }: Gateway,
  { account, name, lang }: CheckRequest,
  { report, material }: Checked,
  { policy }: Examination,
): Promise<string> {
  const { markedCatalogue } = await import('../../../intake/marked.js');
  const unread =
    report.checks.some(({ id, outcome }) => id === 'catalogue-readable' && outcome === 'failed') &&
    report.records.length === 0;
  const markable = !unread && report.findings.some(isMarkable);
  const marked = markable
    ? await buffer(markedCatalogue(material, report.findings, { policy, lang }))
    : undefined;
  return saveDryRun(db, { account, name: excerpt(name, 200), report, marked });
}

/** A dry run on a catalogue, an EEP or a package. Gives the id under which its report is kept. */
export const checkUpload = task(HERE, 'checkUpload', async (gateway, request: CheckRequest) => {
  const { checkFolder, checkPackage } = await import('../../../intake/dry-run.js');
  const { kindOfFile } = await import('../../../intake/kind-of-file.js');
  const { EEP_PROFILE } = await import('../../../intake/folder.js');
  const { file, encoding, agency } = request;
  return examining(gateway, (examination) =>
    withSource(openFile(file), async (source) => {
      const kind = await kindOfFile(source);
      const catalogues = [{ file, encoding, profile: kind === 'eep' ? EEP_PROFILE : request.profile }];
      const checked = await (kind === 'package'
        ? checkPackage(source, { gateway, agency }, examination)
        : checkFolder({ catalogues }, { gateway, agency }, examination));
      return keep(gateway, request, checked, examination);
    }),
  );
});

async function readListing(file: string, most: number): Promise<string[]> {
  const paths = (await readFile(file, 'utf8')).split('\n').filter((path) => path !== '');
  if (paths.length <= most) return paths;
  throw new GatewayError(
    'too-large',
    `文件夹中的文件超过 ${most} 个；请分批移交。`,
    `The folder holds more than ${most} files; split the transfer.`,
  );
}

/**
 * A dry run on a catalogue whose files are known by name only. `listing` is a file with a path on each line, and
 * `path` the catalogue's own in the package.
 */
export const planPackage = task(
  HERE,
  'planPackage',
  async (gateway, request: CheckRequest & { listing: string; path: string }) => {
    const { checkFolder } = await import('../../../intake/dry-run.js');
    const { openFolder } = await import('../../../intake/folder.js');
    const { createLinker } = await import('../../../intake/steps/link-files.js');
    const { readEntries } = await import('../../../intake/steps/read-catalogues.js');
    const { file, profile, encoding, agency } = request;
    const listed = await readListing(request.listing, gateway.settings.limits.packageFiles);
    const paths = listed.filter((path) => !isLitter(path));
    const folder = { catalogues: [{ file, profile, encoding }] };
    return examining(gateway, async (examination): Promise<Plan> => {
      // The catalogue's own faults are reported when it is read again, below.
      const quiet = { ...examination, findings: new Findings() };
      const [{ files, mayBeNote }, link] = [
        await openFolder(folder, quiet),
        createLinker(paths, examination.findings),
      ];
      const unclaimed = new Set(paths);
      for (const catalogue of files.values()) {
        for await (const { draft, embedded } of readEntries(catalogue, quiet)) {
          if (!embedded) for (const { path } of link(draft, request.path).files) unclaimed.delete(path);
        }
      }
      const checked = await checkFolder(folder, { gateway, agency }, examination);
      return {
        check: await keep(gateway, request, checked, examination),
        passed: checked.report.status === 'accepted',
        recordCount: checked.report.records.length,
        notes: [...unclaimed].filter((path) => mayBeNote?.(path)),
        strays: [...unclaimed].filter((path) => !mayBeNote?.(path)),
        litter: listed.filter(isLitter),
      };
    });
  },
);
