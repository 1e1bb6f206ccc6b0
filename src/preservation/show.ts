import type { Digest } from '../common/digest.js';
import type { Gateway } from '../home/gateway.js';
import type { ProcessEvent } from '../profiles/engine/assign.js';
import { allValues, elementsOf, type ArchivalRecord, type Origin } from '../profiles/record.js';
import { accessOf } from '../publish/access.js';
import { oaiIdentifier } from '../publish/identifier.js';
import { suggestedTerms, type SuggestedTerm } from '../publish/subjects/suggest.js';
import { pickVersion, versionsOf } from '../store/records.js';
import type { Access } from '../store/tables/core.js';
import { publicPath } from './layout.js';

/** A record as staff see it. */
export interface ShownRecord extends Pick<
  ArchivalRecord,
  'code' | 'profile' | 'level' | 'fonds' | 'category' | 'year' | 'volume' | 'files' | 'unknown' | 'markers'
> {
  readonly version: number;
  readonly identifier: string;
  readonly package: string;
  readonly agency: string;
  readonly access: Access;
  readonly withdrawn: boolean;
  readonly elements: Record<string, string[]>;
  /** Where each value of `elements` came from, in the same order. */
  readonly origins: Record<string, Origin[]>;
  readonly versions: readonly {
    version: number;
    package: string;
    digest: Digest;
    access: Access;
    withdrawn: boolean;
    commit: string;
  }[];
  /** From the thesaurus and the name list. They are no part of the sealed record. */
  readonly suggestedTerms: readonly SuggestedTerm[];
  readonly history: readonly (ProcessEvent & { version: number })[];
}

export async function showRecord(
  gateway: Gateway,
  code: string,
  wanted?: number,
): Promise<{ shown: ShownRecord; record: ArchivalRecord }> {
  const { db, settings, profiles } = gateway;
  const { all, current } = await versionsOf(db, code);
  const { record, version, agency, withdrawn, package: key } = pickVersion(all, wanted ?? current.version);
  const { profile, level, fonds, category, year, volume, files, unknown, markers } = record;
  const commits = await db
    .selectFrom('commits')
    .select(['sequence', 'id'])
    .where(
      'sequence',
      'in',
      all.map(({ sequence }) => sequence),
    )
    .execute();
  const rules = profiles.get(profile);
  const origins: Record<string, Origin[]> = {};
  for (const { element, origin } of allValues(record)) (origins[element] ??= []).push(origin);
  const shown = {
    ...{
      code: record.code,
      profile,
      version,
      identifier: oaiIdentifier(settings.oai.repositoryId, record.code),
      package: publicPath(key),
    },
    ...{ agency, level, fonds, category, year, volume, access: accessOf(markers), withdrawn },
    ...{ elements: elementsOf(record), origins, unknown, markers, files },
    versions: all.map((each) => ({
      version: each.version,
      package: publicPath(each.package),
      digest: each.digest,
      access: accessOf(each.record.markers),
      withdrawn: each.withdrawn,
      commit: commits.find(({ sequence }) => sequence === each.sequence)?.id ?? '',
    })),
    suggestedTerms: rules ? await suggestedTerms(gateway, rules, record) : [],
    history: current.history.map((event, index) => ({ version: index + 1, ...event })),
  };
  return { shown, record };
}
