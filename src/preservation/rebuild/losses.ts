import { text } from '../../common/text.js';
import { accessOf } from '../../publish/access.js';
import type { RecordVersion } from '../../store/versions.js';
import type { Settlement } from '../commit-files.js';
import { commitKey, publicPath } from '../layout.js';
import { headMismatch } from '../survey/chain.js';
import { copyFault } from '../survey/copies.js';
import { fault } from '../survey/faults.js';
import type { Named } from '../survey/ledger.js';
import { at } from '../survey/places.js';
import { obstacle, type Job } from './job.js';
import { attemptOf, placeOrphans, type Orphan } from './orphans.js';
import { BRING_BACK } from './read-packages.js';

// A lost link may have closed any record. Where the old index or the note can show which records it changed, only
// those are in doubt; otherwise every record is that no later link has changed.

/** What the decisions come to. */
export interface Plan extends Omit<Settlement, 'deleted'> {
  /** The number of the link that will record it. */
  readonly sequence: number;
  readonly orphans: readonly Orphan[];
  readonly adopted: ReadonlySet<Orphan>;
}

interface Version {
  readonly key: string;
  readonly version: number;
  readonly package: string;
}

/** The versions that a lost link brought in, where that is known for certain. */
async function versionsOfLost(
  { gateway: { db }, note }: Job,
  sequence: number,
  orphans: readonly Orphan[],
): Promise<Version[] | undefined> {
  const link = await db
    .selectFrom('commits')
    .select('attempt')
    .where('sequence', '=', sequence)
    .executeTakeFirst();
  const indexed = await db
    .selectFrom('versions')
    .select(['key', 'version', 'package'])
    .where('sequence', '=', sequence)
    .execute();
  // A settlement's packages are not its own attempt's, and they are not all that it changed.
  if (indexed.length > 0 && indexed.every((row) => attemptOf(row.package) === link?.attempt)) return indexed;
  if (note?.sequence !== sequence) return undefined;
  const found = orphans.flatMap(({ key, of }) =>
    of && attemptOf(key) === note.attempt ? [{ ...of, package: key }] : [],
  );
  return found.length > 0 && new Set(found.map(({ key }) => key)).size === note.records ? found : undefined;
}

const PRESUMED_LOST = text(
  '有档案包未被任何一环列出，而链头没有记录，因此最新一环很可能已丢失，且无从知道它还改动了什么。请找回它或 certs/chain-head.json；若已无法找回，可用 --accept-loss 放弃它，全部档案将撤出目录，待逐批恢复。',
  'Record packages are named by no link and the head is not noted, so the newest link is probably lost, and nothing shows what else it changed. Bring it back, or certs/chain-head.json. If they are gone for good, --accept-loss gives it up, and withdraws every record until staff restore them.',
);

function noteAbsentLinks(job: Job): void {
  const { chain, places, options, note } = job;
  for (const [sequence, copies] of [...chain.absent].reverse()) {
    const unreadable = [...copies].find(([, { state }]) => state === 'unreadable');
    const [place, copy] = unreadable ?? [places[0], copies.get(places[0]) ?? { state: 'missing' }];
    obstacle(
      job,
      copyFault(copy, at(place, commitKey(sequence)), BRING_BACK),
      !unreadable && options.acceptLoss,
    );
  }
  // Where the note bears the chain out, an index that knows another link is merely wrong.
  for (const witness of chain.contradicted.filter(({ source }) => source !== 'index' || !note)) {
    const { messages, ...finding } = headMismatch(witness);
    const words = text(messages.zh + BRING_BACK.zh, `${messages.en} ${BRING_BACK.en}`);
    obstacle(job, { ...finding, messages: words }, options.acceptLoss);
  }
}

/** The current versions that may be published, and that something lost may have been the successor of. */
function inDoubt({ ledger }: Job, isDoubted: (latest: Named) => boolean): Plan['withheld'] {
  const withheld: [string, number][] = [];
  for (const { data, ...named } of ledger.described()) {
    if (named.withheld || !isDoubted(named) || ledger.versionsOf(named.key).at(-1)?.version !== named.version)
      continue;
    const { record, withdrawn } = JSON.parse(data) as RecordVersion;
    if (!withdrawn && accessOf(record.markers) !== 'closed') withheld.push([named.code, named.version]);
  }
  return withheld;
}

/** Notes everything that is lost or unnamed as an obstacle, and works out what going on would mean. */
export async function planSettlement(
  job: Job,
  lost: readonly Named[],
  orphans: readonly Orphan[],
): Promise<Plan> {
  const { chain, note, options } = job;
  noteAbsentLinks(job);
  const lostLinks = [...chain.absent.keys()].reverse();
  const accounted = new Map<string, Version>();
  // Every version from a link before this one is in doubt.
  let doubtedBefore = chain.contradicted.some(({ source }) => source !== 'index' || !note) ? Infinity : 0;
  for (const sequence of lostLinks) {
    const versions = await versionsOfLost(job, sequence, orphans);
    for (const version of versions ?? []) accounted.set(version.package, version);
    if (!versions) doubtedBefore = Math.max(doubtedBefore, sequence);
  }
  const presumed = !note && orphans.some(({ key, of }) => of && !accounted.has(key));
  if (presumed) {
    lostLinks.push(chain.through + 1);
    doubtedBefore = Infinity;
    const about = { path: publicPath(commitKey(chain.through + 1)) };
    obstacle(job, fault('package.missing', PRESUMED_LOST, about), options.acceptLoss);
  }

  const sequence = chain.through + (presumed ? 2 : 1);
  const adopted = placeOrphans(job, orphans, sequence);
  // For each record, the highest version that may have been committed and will not be in force.
  const missed = new Map<string, number>();
  const gone = [
    ...lost,
    ...accounted.values(),
    ...orphans.flatMap(({ key, of }) => (of ? [{ ...of, package: key }] : [])),
  ];
  for (const { key, version } of gone.filter((each) => !job.ledger.find(each.package))) {
    missed.set(key, Math.max(missed.get(key) ?? 0, version));
  }
  const isDoubted = (latest: Named): boolean => {
    if ((missed.get(latest.key) ?? 0) >= latest.version) return true;
    if (latest.sequence < sequence) return latest.sequence < doubtedBefore;
    // An adopted package that nothing accounts for may never have been committed.
    return doubtedBefore > 0 || !accounted.has(latest.package);
  };
  const withheld = gone.length > 0 || doubtedBefore > 0 ? inDoubt(job, isDoubted) : [];
  return {
    sequence,
    orphans,
    adopted,
    lostLinks,
    lostPackages: lost.map((named) => named.package),
    withheld,
  };
}
