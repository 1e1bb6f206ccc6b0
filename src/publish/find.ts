import type { Gateway } from '../home/gateway.js';
import type { Profile } from '../profiles/profile.js';
import { codeKey, type ArchivalRecord } from '../profiles/record.js';
import type { RecordVersion } from '../store/versions.js';
import { accessOf } from './access.js';
import { maySee, type Audience } from './audience.js';
import { publicRecord } from './public-record.js';

export interface PublishedRecord {
  readonly profile: Profile;
  /** Already passed through `publicRecord`. */
  readonly record: ArchivalRecord;
  readonly version: number;
}

type Holdings = Pick<Gateway, 'db' | 'profiles'>;

/** A stored version as an audience may see it. Without its profile nothing says what is publishable, so nothing is. */
export function publishedFrom(
  { profiles }: Pick<Gateway, 'profiles'>,
  data: string,
  audience: Audience,
): PublishedRecord | undefined {
  const { record, version, withdrawn } = JSON.parse(data) as RecordVersion;
  const profile = profiles.get(record.profile);
  if (!profile || withdrawn || !maySee(audience, accessOf(record.markers), record.fonds)) return undefined;
  return { profile, record: publicRecord(profile, record), version };
}

/** Those of some hundreds of records that an audience may see, in the order of `codes`. */
export async function findAllPublished(
  gateway: Holdings,
  codes: readonly string[],
  audience: Audience,
): Promise<PublishedRecord[]> {
  if (codes.length === 0) return [];
  const keys = codes.map(codeKey);
  const rows = await gateway.db
    .selectFrom('records')
    .innerJoin('versions', (join) =>
      join.onRef('versions.key', '=', 'records.key').onRef('versions.version', '=', 'records.version'),
    )
    .select(['records.key', 'versions.data'])
    .where('records.key', 'in', keys)
    .execute();
  const found = new Map(rows.map(({ key, data }) => [key, publishedFrom(gateway, data, audience)]));
  return keys.flatMap((key) => found.get(key) ?? []);
}

/** A record that an audience may see. Undefined alike for one that is closed, withdrawn or unknown. */
export async function findPublished(
  gateway: Holdings,
  code: string,
  audience: Audience,
): Promise<PublishedRecord | undefined> {
  return (await findAllPublished(gateway, [code], audience))[0];
}
