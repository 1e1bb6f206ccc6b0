import { sql, type Kysely } from 'kysely';
import type { Dialect } from '../database/dialect.js';

const COLUMNS = [
  ...['title', 'creator', 'subject', 'description', 'identifier', 'coverage', 'type', 'other'],
  'facets',
];

// The gateway cuts text into tokens itself, so both databases need only split it at spaces.
async function createTextIndex(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const statements =
    dialect === 'sqlite'
      ? [
          `create virtual table search_text using fts5(${COLUMNS.join(', ')},
             content = '', contentless_delete = 1, tokenize = 'ascii')`,
        ]
      : [
          `create table search_text (
             rowid integer primary key,
             ${COLUMNS.map((column) => `${column} text not null`).join(', ')},
             tokens tsvector not null generated always as (
               array_to_tsvector(array_remove(string_to_array(${COLUMNS.join(" || ' ' || ")}, ' '), ''))
             ) stored)`,
          // Every search reads the list of pending tokens, so it is kept short.
          'create index search_text_tokens on search_text using gin (tokens) with (gin_pending_list_limit = 512)',
        ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { schema } = db;
  await schema
    .createTable('search_cells')
    .addColumn('id', 'integer', (c) => c.primaryKey())
    .addColumn('source', 'text', (c) => c.notNull())
    .addColumn('fonds', 'text', (c) => c.notNull())
    .addColumn('category', 'text', (c) => c.notNull())
    .addColumn('year', 'text', (c) => c.notNull())
    .addColumn('retention', 'text', (c) => c.notNull())
    .addColumn('access', 'text', (c) => c.notNull())
    .addColumn('audience', 'text', (c) => c.notNull())
    .addColumn('size', 'integer', (c) => c.notNull())
    .addUniqueConstraint('search_cells_values', [
      'source',
      'fonds',
      'category',
      'year',
      'retention',
      'access',
      'audience',
    ])
    .execute();
  await schema
    .createTable('search_entries')
    .addColumn('id', 'integer', (c) => c.primaryKey())
    .addColumn('source', 'text', (c) => c.notNull())
    .addColumn('key', 'text', (c) => c.notNull())
    .addColumn('cell', 'integer', (c) => c.notNull())
    .addUniqueConstraint('search_entries_key', ['source', 'key'])
    .execute();
  await schema
    .createTable('search_cards')
    .addColumn('id', 'integer', (c) => c.primaryKey())
    .addColumn('card', 'text', (c) => c.notNull())
    .execute();
  // Counting looks up the cell of each match. Without the keys, a million entries fit in the page cache.
  await schema.createIndex('search_entries_cell').on('search_entries').columns(['id', 'cell']).execute();
  await createTextIndex(db, dialect);
  await schema
    .createTable('subject_terms')
    .addColumn('list', 'text', (c) => c.notNull())
    .addColumn('key', 'text', (c) => c.notNull())
    .addColumn('term', 'text', (c) => c.notNull())
    .addColumn('relations', 'text', (c) => c.notNull())
    .addPrimaryKeyConstraint('subject_terms_key', ['key', 'list'])
    .execute();
}
