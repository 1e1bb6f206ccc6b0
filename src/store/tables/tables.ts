import type { Kysely } from 'kysely';
import type { CoreTables } from './core.js';

/** Every table. Each other file in this folder adds its own by augmenting this interface. */
export interface Tables extends Omit<CoreTables, 'state'> {
  /** Single named values. */
  state: CoreTables['state'];
}

/** The database, or a transaction on it. */
export type Database = Kysely<Tables>;
