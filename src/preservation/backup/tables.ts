import type { Tables } from '../../store/tables/tables.js';

/**
 * What no package can bring back, with the columns that identify a row. The log has none, and is merged by its
 * content. A table belongs either here or below, and a test sees to that.
 */
export const BACKED_UP = {
  agencies: ['code'],
  agency_certificates: ['agency', 'fingerprint'],
  accounts: ['name'],
  partners: ['name'],
  harvest_sources: ['name'],
  subject_terms: ['key', 'list'],
  audits: ['id'],
  log: [],
} as const satisfies { [T in keyof Tables]?: readonly (keyof Tables[T])[] };

export type BackedUpTable = keyof typeof BACKED_UP;

export const BACKED_UP_TABLES = Object.keys(BACKED_UP) as BackedUpTable[];

/** What comes back without a backup, and how. */
export const NOT_BACKED_UP = {
  byRebuild: [
    ...['commits', 'records', 'versions', 'serials', 'transfers', 'reports'],
    ...['published', 'published_lists', 'published_sets'],
    ...['search_cells', 'search_entries', 'search_cards', 'search_text'],
  ],
  byHarvesting: ['harvest_progress', 'harvested_records'],
  byItself: ['migrations', 'state', 'publication', 'replicas'],
  shortLived: ['sessions', 'account_links', 'sign_in_attempts', 'dry_runs'],
} as const;
