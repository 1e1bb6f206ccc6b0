import type { ByteSource } from '../../common/bytes.js';
import { describeError } from '../../common/errors.js';
import { text } from '../../common/text.js';
import type { BlobStore } from '../../store/blobs/blob-store.js';
import { INTERRUPTED, setAsideKey } from '../layout.js';
import { copyPackage, setAside, type StoredZip } from '../stored.js';
import { CAN_BE_REPAIRED, copyFault, examineCopy, type BadCopy, type Expected } from '../survey/copies.js';
import type { About, StoreFinding } from '../survey/faults.js';
import { at, type Place } from '../survey/places.js';
import type { Run } from './run.js';

export const NO_GOOD_COPY = text(
  '没有完好的副本，请从备份中找回此文件。',
  'There is no good copy: bring the file back from a backup.',
);

interface Good {
  readonly store: BlobStore;
  readonly key: string;
  readonly zip: StoredZip;
}

async function mend(
  { id }: Run,
  place: Place,
  copy: BadCopy,
  good: Good,
  about: About,
): Promise<StoreFinding> {
  try {
    if (copy.state === 'damaged') await setAside(place.store, good.zip.package, `damaged-${id}`);
    await copyPackage(good.store, place.store, good.zip, good.key);
  } catch (error) {
    const { zh, en } = describeError(error);
    return copyFault(copy, about, text(`修复失败：${zh}`, `It could not be repaired: ${en}`));
  }
  const from = good.store.location;
  const kept =
    copy.state === 'damaged'
      ? text('坏的一份已移至 _set-aside/。', ' The bad copy is in _set-aside/.')
      : text('', '');
  const done = text(`已从 ${from} 恢复。${kept.zh}`, `It has been restored from ${from}.${kept.en}`);
  return { ...copyFault(copy, about, done), severity: 'warning', repaired: true };
}

/** Examines every copy of a package, and repairs the bad ones if asked. `read` is given the first good one. */
export async function checkCopies<T>(
  run: Run,
  expected: Expected & { readonly sequence: number; readonly code?: string },
  read?: (zip: ByteSource) => Promise<T>,
): Promise<{ findings: StoreFinding[]; read?: T }> {
  const { package: key, sequence, code } = expected;
  const found: { good?: Good; read?: T } = {};
  async function examine(store: BlobStore, where: string): Promise<BadCopy | undefined> {
    const copy = await examineCopy(
      store,
      { ...expected, package: where },
      run.meter,
      found.good ? undefined : read,
    );
    if (copy.state !== 'good') return copy;
    found.good ??= { store, key: where, zip: { package: key, size: copy.size, zipDigest: copy.zipDigest } };
    found.read ??= copy.read;
    return undefined;
  }

  const bad = new Map<Place, BadCopy>();
  for (const place of run.places) {
    const due = sequence <= place.covers;
    const copy = due || !found.good ? await examine(place.store, key) : undefined;
    if (copy && due) bad.set(place, copy);
  }
  // A bucket may store a link after its writer has taken it for failed, and has set its record packages aside.
  if (!found.good) await examine(run.gateway.packages, setAsideKey(key, INTERRUPTED));

  const { good } = found;
  const findings: StoreFinding[] = [];
  for (const [place, copy] of bad) {
    const about = { ...at(place, key), record: code };
    const mendable = good && run.repair && copy.state !== 'unreadable';
    findings.push(
      mendable
        ? await mend(run, place, copy, good, about)
        : copyFault(copy, about, good ? CAN_BE_REPAIRED : NO_GOOD_COPY),
    );
  }
  return { findings, read: found.read };
}
