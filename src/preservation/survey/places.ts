import { describeError } from '../../common/errors.js';
import { text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import type { BlobStore } from '../../store/blobs/blob-store.js';
import { publicPath } from '../layout.js';
import { linksIn } from '../stored.js';
import { fault, type About, type StoreFinding } from './faults.js';

/** The store, or a replica, with the links that it had when it was first looked at. */
export interface Place {
  readonly store: BlobStore;
  readonly isReplica: boolean;
  readonly links: ReadonlySet<number>;
}

/** A stored file, as a finding names it. */
export function at({ store, isReplica }: Pick<Place, 'store' | 'isReplica'>, key: string): About {
  if (!isReplica) return { path: publicPath(key) };
  return { path: `${store.location.replace(/\/$/, '')}/${key}`, replica: store.location };
}

export async function primaryPlace({ packages }: Gateway): Promise<Place> {
  return { store: packages, isReplica: false, links: await linksIn(packages) };
}

/** The replicas that can be read, and a finding for each that cannot. */
export async function replicaPlaces(
  { replicas }: Gateway,
  reach: (replica: BlobStore) => Promise<void>,
): Promise<{ places: Place[]; unreachable: StoreFinding[] }> {
  const places: Place[] = [];
  const unreachable: StoreFinding[] = [];
  for (const store of replicas) {
    try {
      await reach(store);
      places.push({ store, isReplica: true, links: await linksIn(store) });
    } catch (error) {
      const { zh, en } = describeError(error);
      const words = text(
        `该副本不可用，未能检查：${zh.replace(/。$/, '')}。`,
        `The replica is unavailable, and was not examined: ${en.replace(/\.$/, '')}.`,
      );
      unreachable.push(
        fault('package.store-unavailable', words, { path: store.location, replica: store.location }),
      );
    }
  }
  return { places, unreachable };
}
