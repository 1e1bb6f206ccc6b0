import type { Kysely } from 'kysely';

/** Counting looks up the cell of each match. Without the keys, a million entries fit in the page cache. */
export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema.createIndex('search_entries_cell').on('search_entries').columns(['id', 'cell']).execute();
}
