import { withSource } from '../../common/bytes.js';
import { text } from '../../common/text.js';
import { isLitter } from '../../envelope/paths.js';
import type { RecordHeader } from '../../envelope/manifest.js';
import { codeKey } from '../../profiles/record.js';
import { hasBlob } from '../../store/blobs/blob-store.js';
import type { RecordVersion } from '../../store/versions.js';
import type { SealedRecord } from '../commit-files.js';
import { openSealed, readVersion } from '../read-sealed.js';
import { badCopy, examineCopy } from '../survey/copies.js';
import { fault } from '../survey/faults.js';
import type { Named } from '../survey/ledger.js';
import { at, type Place } from '../survey/places.js';
import { announcedPackages, unnamedFiles } from '../survey/strays.js';
import { describe, obstacle, type Job } from './job.js';

/** A file that no link names, in the store or in replicas. */
export interface Orphan {
  readonly key: string;
  readonly places: readonly [Place, ...Place[]];
  /** The version of a record that it is, or by its name was, unless the chain has that very package. */
  readonly of?: { readonly key: string; readonly version: number };
  /** Set where it is whole, and the archive sealed it. */
  readonly whole?: {
    readonly sealed: SealedRecord;
    readonly version: RecordVersion;
    readonly header: RecordHeader;
    readonly from: Place;
  };
}

const RECORD_KEY = /^(.+\/)v(\d+)\.([0-9a-f]+)\.zip$/;

/** The attempt that a record package bears in its name. */
export const attemptOf = (packageKey: string): string | undefined => RECORD_KEY.exec(packageKey)?.[3];

async function identify(job: Job, key: string, places: Orphan['places']): Promise<Orphan> {
  let of: Orphan['of'];
  for (const from of places) {
    const opened = await withSource(from.store.open(key), (zip) => openSealed(zip, key, job)).catch(
      (error: unknown) => {
        badCopy(error);
      },
    );
    if (opened?.manifest.kind !== 'record') continue;
    const [{ digest }, header] = [opened, opened.manifest.record];
    const { code, version } = header;
    if (job.ledger.versionsOf(codeKey(code)).some((named) => named.digest === digest)) return { key, places };
    of = { key: codeKey(code), version };
    const copy = await examineCopy(
      from.store,
      { package: key, digest },
      () => undefined,
      async (zip) => readVersion(await openSealed(zip, key, { digest })),
    );
    if (copy.state !== 'good' || !copy.read) continue;
    const sealed = { code, version, package: key, digest, size: copy.size, zipDigest: copy.zipDigest };
    return { key, places, of, whole: { sealed, version: copy.read, header, from } };
  }
  const [, folder, version] = RECORD_KEY.exec(key) ?? [];
  const neighbour = folder === undefined ? undefined : job.ledger.inFolder(folder);
  return { key, places, of: of ?? (neighbour && { key: neighbour.key, version: Number(version) }) };
}

/** Every file that neither the chain nor a change under way accounts for. `lost` are accounted for as such. */
export async function findOrphans(job: Job, lost: readonly Named[]): Promise<Orphan[]> {
  const placesOf = new Map<string, Orphan['places']>();
  const known = new Set(lost.map((named) => named.package));
  for (const place of job.places) {
    const unnamed = await unnamedFiles(place.store, job.chain, job.ledger);
    const announced = await announcedPackages(job.gateway.packages);
    for (const key of unnamed) {
      if (known.has(key) || announced.has(key) || isLitter(key) || !(await hasBlob(place.store, key)))
        continue;
      const earlier = placesOf.get(key);
      placesOf.set(key, earlier ? [...earlier, place] : [place]);
    }
  }
  const orphans: Orphan[] = [];
  for (const [key, places] of placesOf) orphans.push(await identify(job, key, places));
  return orphans.sort((a, b) => (a.of?.version ?? 0) - (b.of?.version ?? 0));
}

const WORDS = {
  fits: text(
    '本馆封装的这个档案包没有任何一环列出，它所属的一环可能已丢失。请找回那一环；或用 --adopt 把它纳入链中，或用 --set-aside 把它移开。',
    'The archive sealed this record package, but no link names it, so its link may be lost. Bring the link back; or take the package into the chain with --adopt, or move it aside with --set-aside.',
  ),
  doesNotFit: text(
    '没有任何一环列出此包，它也不能纳入链中（已损坏、非本馆封装，或与已有版本冲突）。可用 --set-aside 把它移开。',
    'No link names this package, and it cannot be taken into the chain: it is damaged, foreign, or at odds with a version that is there. --set-aside moves it aside.',
  ),
  noPackage: text(
    '此文件不是保存包，重建时略过。可用 --set-aside 把它移开。',
    'This file is no package, and is passed over. --set-aside moves it aside.',
  ),
} as const;

function fits({ ledger }: Job, { key, whole }: Orphan): boolean {
  if (!whole || key.startsWith('_')) return false;
  const { code, version, previous } = whole.header;
  const held = ledger.versionsOf(codeKey(code));
  const before = held.find((named) => named.version === version - 1);
  return held.every((named) => named.version !== version) && (!before || before.digest === previous);
}

/** Enters the orphans that are adopted in the ledger, as lines of the link `sequence`. The rest are to be set aside. */
export function placeOrphans(job: Job, orphans: readonly Orphan[], sequence: number): Set<Orphan> {
  const { adopt, setAside } = job.options;
  const adopted = new Set<Orphan>();
  for (const orphan of orphans) {
    const { key, places, of, whole } = orphan;
    const fitting = fits(job, orphan);
    if (fitting && whole && adopt) {
      job.ledger.add(whole.sealed, sequence, adopted.add(orphan).size);
      describe(job, key, whole.version);
    }
    const isPackage = of !== undefined || /\.zip$/i.test(key);
    const words = fitting ? WORDS.fits : isPackage ? WORDS.doesNotFit : WORDS.noPackage;
    const about = { ...at(places[0], key), record: whole?.sealed.code };
    obstacle(job, fault('package.unexpected', words, about), !isPackage || adopted.has(orphan) || setAside);
  }
  return adopted;
}
