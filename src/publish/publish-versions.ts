import type { Gateway } from '../home/gateway.js';
import { codeKey } from '../profiles/record.js';
import type { Database } from '../store/tables/tables.js';
import type { RecordVersion } from '../store/versions.js';
import { element } from '../xml/write.js';
import { accessOf } from './access.js';
import { describe } from './crosswalks/description.js';
import { dublinCoreFrom, oaiDc } from './crosswalks/dublin-core.js';
import {
  EVERYTHING,
  fondsScope,
  listWithin,
  LOCAL,
  profileList,
  PUBLIC_SCOPE,
  setSpec,
} from './entries/lists.js';
import { applyChanges, deletionOf, withFormerLists, type Entry, type HeldEntry } from './entries/write.js';

type Context = Pick<Gateway, 'settings' | 'profiles'>;

/** The scopes that may see a version. A fonds' scope, once it has had the record, also follows it while it is open. */
function scopesSeeing({ record, withdrawn }: RecordVersion, held: readonly HeldEntry[]): string[] {
  const access = withdrawn ? 'closed' : accessOf(record.markers);
  if (access === 'open') return [...new Set([PUBLIC_SCOPE, ...held.map(({ scope }) => scope)])];
  return access === 'controlled' ? [fondsScope(record.fonds)] : [];
}

function entriesOf(context: Context, version: RecordVersion, held: readonly HeldEntry[]): Entry[] {
  const { record } = version;
  const scopes = scopesSeeing(version, held);
  const deletions = held.filter(({ scope, deleted }) => !deleted && !scopes.includes(scope)).map(deletionOf);
  if (scopes.length === 0) return deletions;

  // Without its profile nothing says what is publishable, so the record goes out as a deleted header.
  const profile = context.profiles.get(record.profile);
  const description = profile && describe(profile, record, context.settings.archive);
  const dc = description ? element('metadata', {}, oaiDc(dublinCoreFrom(description))).source : null;
  const fonds = setSpec('fonds', record.fonds);
  const sets = [fonds, setSpec('category', record.category), setSpec('year', record.year)];
  const ofProfile = profileList(record.profile);
  const lists = [EVERYTHING, LOCAL, ofProfile, ...sets, ...sets.map((spec) => listWithin(ofProfile, spec))];
  const labels = new Map([[fonds, description?.get('fondsName')[0] ?? '']]);
  // A correction may spell the archival code another way, but an identifier is for ever.
  const name = held[0]?.name ?? record.code;
  const entryFor = (scope: string): Entry => {
    const known = scope === PUBLIC_SCOPE ? held.filter((entry) => entry.scope === scope) : held;
    const all = withFormerLists(lists, known);
    return { scope, name, profile: record.profile, version: version.version, sets, lists: all, labels, dc };
  };
  return [...deletions, ...scopes.map(entryFor)];
}

/**
 * Tells harvesters of new versions. The outcome depends only on each record's versions and their order, so a
 * rebuild arrives at the same. Call it inside `stampedTransaction`.
 */
export function publishVersions(
  trx: Database,
  context: Context,
  versions: readonly RecordVersion[],
  stamp: string,
): Promise<void> {
  const changes = versions.map((version) => ({
    key: codeKey(version.record.code),
    entries: (held: readonly HeldEntry[]) => entriesOf(context, version, held),
  }));
  return applyChanges(trx, changes, stamp);
}

/** Forgets the local records' entries, before a rebuild. Republished records stay. */
export async function clearPublished(trx: Database): Promise<void> {
  await trx.deleteFrom('published').where('profile', '<>', '').execute();
  await trx
    .deleteFrom('published_lists')
    .where((eb) =>
      eb.not(
        eb.exists(
          eb
            .selectFrom('published')
            .select('key')
            .whereRef('published.position', '=', 'published_lists.position'),
        ),
      ),
    )
    .execute();
  await trx.deleteFrom('published_sets').where('spec', 'not like', 'source:%').execute();
}
