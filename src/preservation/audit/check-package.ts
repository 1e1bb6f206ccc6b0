import { readAll, withSource, type ByteSource } from '../../common/bytes.js';
import type { Digest } from '../../common/digest.js';
import { excerpt, text, type Text } from '../../common/text.js';
import type { FileReference, RecordManifest } from '../../envelope/manifest.js';
import { readTransferText, findTransfer } from '../../store/transfers.js';
import { UNKNOWN_DIGEST } from '../commit-files.js';
import { COMMIT_FILES, commitKey, publicPath, RECORD_FILES } from '../layout.js';
import { isExpected, openSealed, recordManifestOf, sealedFile, type Sealed } from '../read-sealed.js';
import { unknownSeal, type SurveyedLink } from '../survey/chain.js';
import { badCopy } from '../survey/copies.js';
import { caution, fault, type StoreFinding } from '../survey/faults.js';
import type { Named } from '../survey/ledger.js';
import { checkCopies } from './check-copies.js';
import { indexDiffers, type Stated } from './check-index.js';
import type { Run } from './run.js';

export interface Checked {
  readonly position: [sequence: number, line: number];
  readonly findings: StoreFinding[];
  readonly stated?: Stated;
}

/** A link is examined after its record packages, so that a repair restores them in that order. */
export const LINK_LINE = Number.MAX_SAFE_INTEGER;

/** The digest of each file that a package lists. Undefined if no copy opens, which is reported in its own turn. */
async function filesListedIn({ places }: Run, holder: Named): Promise<Map<string, Digest> | undefined> {
  for (const { store } of places) {
    try {
      const { manifest } = await withSource(store.open(holder.package), (zip) =>
        openSealed(zip, holder.package, holder),
      );
      return new Map(manifest.files.map(({ path, digest }) => [path, digest]));
    } catch (error) {
      badCopy(error);
    }
  }
  return undefined;
}

async function checkLineage(
  run: Run,
  named: Named,
  { record, references }: RecordManifest,
): Promise<StoreFinding[]> {
  const findings: StoreFinding[] = [];
  const about = { path: publicPath(named.package), record: named.code };
  const earlier =
    named.version === 1
      ? []
      : run.ledger.versionsOf(named.key).filter(({ version }) => version < named.version);
  // What a person has given up as lost stays worth a word, but cannot fail every audit for ever.
  const lost = run.chain.hasLosses ? caution : fault;

  const before = earlier.find(({ version }) => version === named.version - 1);
  if (record.code !== named.code || record.version !== named.version) {
    const words = text(
      '此包不是链上所说的那件档案或那一版。',
      'The package is not the record or the version that the chain says it is.',
    );
    findings.push(fault('package.chain-broken', words, about));
  } else if (record.previous !== before?.digest) {
    const words = text(
      `此包所记的前一版（${record.previous ?? '无'}）不在链上。`,
      `The version before it, as the package names it (${record.previous ?? 'none'}), is not in the chain.`,
    );
    findings.push((before ? fault : lost)('record.previous-mismatch', words, about));
  }

  const broken = ({ path, package: holder }: FileReference): Text =>
    text(
      `${excerpt(path, 200)} 应存于较早的包 ${holder} 中，但链上没有存有该文件的这个包。`,
      `${excerpt(path, 200)} should lie in the earlier package ${holder}, but the chain has no such package with that file.`,
    );
  const listings = new Map<Named, Map<string, Digest> | undefined>();
  for (const reference of references) {
    const holder = earlier.find(({ digest }) => digest === reference.package);
    if (holder && !listings.has(holder)) listings.set(holder, await filesListedIn(run, holder));
    const listing = holder && listings.get(holder);
    if (holder && (!listing || listing.get(reference.path) === reference.digest)) continue;
    findings.push(
      (holder ? fault : lost)('record.reference-broken', broken(reference), {
        ...about,
        files: [reference.path],
      }),
    );
  }
  return findings;
}

/** The whole zip has been found good, so its files need no second check. */
const textIn = async (sealed: Sealed, path: string): Promise<string> =>
  (await readAll(sealedFile(sealed, path))).toString();

export async function checkRecordPackage(run: Run, named: Named): Promise<Checked> {
  const { findings, read } = await checkCopies(run, named, async (zip) => {
    const sealed = await openSealed(zip, named.package, named);
    return { sealed, manifest: recordManifestOf(sealed), xml: await textIn(sealed, RECORD_FILES.record) };
  });
  if (read && !isExpected(read.sealed, run)) {
    findings.push(unknownSeal(read.sealed, { path: publicPath(named.package), record: named.code }));
  }
  if (read) findings.push(...(await checkLineage(run, named, read.manifest)));
  return { position: [named.sequence, named.line], findings, stated: { named, xml: read?.xml } };
}

async function transferAgrees(
  { gateway: { db } }: Run,
  link: SurveyedLink,
  zip: ByteSource,
): Promise<boolean> {
  const sealed = await openSealed(zip, commitKey(link.sequence), link);
  if (sealed.manifest.kind !== 'transfer') return true;
  const row = await findTransfer(db, link.id);
  if (row?.status !== 'accepted') return false;
  for (const which of ['report', 'receipt'] as const) {
    if ((await readTransferText(db, row, which)) !== (await textIn(sealed, COMMIT_FILES[which])))
      return false;
  }
  return true;
}

export async function checkLinkPackage(run: Run, link: SurveyedLink): Promise<Checked> {
  const { sequence, digest } = link;
  const key = commitKey(sequence);
  const row = await run.gateway.db
    .selectFrom('commits')
    .selectAll()
    .where('sequence', '=', sequence)
    .executeTakeFirst();
  const indexed = row?.digest === digest;
  const zipDigest = indexed && row.zip_digest !== UNKNOWN_DIGEST ? row.zip_digest : undefined;
  const { findings, read: agrees } = await checkCopies(
    run,
    { package: key, sequence, digest, zipDigest },
    (zip) => transferAgrees(run, link, zip),
  );
  if (sequence <= run.indexed && (!indexed || agrees === false)) {
    const what = indexed
      ? text('移交、报告或回执', 'the transfer, its report or its receipt')
      : text('此环', 'the link');
    findings.push(fault('catalogue.index-differs', indexDiffers(what), { path: publicPath(key) }));
  }
  return { position: [sequence, LINK_LINE], findings };
}
