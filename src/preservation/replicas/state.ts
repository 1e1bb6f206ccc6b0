import type { Text } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import type { Gateway } from '../../home/gateway.js';
import type { BlobStore } from '../../store/blobs/blob-store.js';
import type { Database } from '../../store/tables/tables.js';

export interface ReplicaState {
  readonly location: string;
  /** `failing`: the last attempt to write to it failed, as when it is offline. */
  readonly status: 'current' | 'behind' | 'failing';
  /** It has been given every link up to this one, and lacks `behind` more. */
  readonly sequence: number;
  readonly behind: number;
  /** When it was last tried. */
  readonly checked?: string;
  /** For staff only: it may name the server's paths. */
  readonly failure?: Text;
}

/** How each replica in the settings stood when it was last tried. No replica is touched. */
export async function replicaStates({
  db,
  replicas,
}: Pick<Gateway, 'db' | 'replicas'>): Promise<ReplicaState[]> {
  const states: ReplicaState[] = [];
  for (const { location } of replicas) {
    const row = await db
      .selectFrom('replicas')
      .selectAll()
      .where('location', '=', location)
      .executeTakeFirst();
    const sequence = row?.sequence ?? 0;
    const { behind } = await db
      .selectFrom('commits')
      .select(({ fn }) => fn.countAll<number>().as('behind'))
      .where('sequence', '>', sequence)
      .executeTakeFirstOrThrow();
    const failure = row?.failure ? (JSON.parse(row.failure) as Text) : undefined;
    const status = failure ? 'failing' : behind > 0 ? 'behind' : 'current';
    states.push({ location, status, sequence, behind, checked: row?.checked, failure });
  }
  return states;
}

export async function saveReplicaState(
  db: Database,
  location: string,
  { sequence, failure }: { sequence: number; failure?: Text },
): Promise<void> {
  const row = { sequence, checked: timestamp(), failure: failure ? JSON.stringify(failure) : null };
  await db
    .insertInto('replicas')
    .values({ location, ...row })
    .onConflict((conflict) => conflict.column('location').doUpdateSet(row))
    .execute();
}

/** The link up to which a replica has been given everything; 0 for a new one. */
export async function writtenThrough(
  db: Database,
  { location }: Pick<BlobStore, 'location'>,
): Promise<number> {
  const row = await db
    .selectFrom('replicas')
    .select('sequence')
    .where('location', '=', location)
    .executeTakeFirst();
  return row?.sequence ?? 0;
}
