import type { Gateway } from '../../home/gateway.js';
import { accessOf } from '../../publish/access.js';
import { fondsScope, PUBLIC_SCOPE } from '../../publish/entries/lists.js';
import type { RecordVersion } from '../../store/versions.js';

/** The widest scope to which a version may be published, or null for none. */
export function scopeOf(
  { profiles }: Pick<Gateway, 'profiles'>,
  { record, withdrawn }: RecordVersion,
): string | null {
  const access = withdrawn || !profiles.get(record.profile) ? 'closed' : accessOf(record.markers);
  return access === 'closed' ? null : access === 'open' ? PUBLIC_SCOPE : fondsScope(record.fonds);
}
