import type { Kysely } from 'kysely';

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('harvest_sources')
    .addColumn('name', 'text', (c) => c.primaryKey())
    .addColumn('url', 'text', (c) => c.notNull())
    .addColumn('set_spec', 'text')
    .addColumn('token', 'text')
    .addColumn('republish', 'integer', (c) => c.notNull())
    .addColumn('every_hours', 'double precision')
    .addColumn('created', 'text', (c) => c.notNull())
    .execute();
  await schema
    .createTable('harvest_progress')
    .addColumn('source', 'text', (c) => c.primaryKey())
    .addColumn('position', 'text', (c) => c.notNull())
    .addColumn('result', 'text')
    .execute();
  await schema
    .createTable('harvested_records')
    .addColumn('source', 'text', (c) => c.notNull())
    .addColumn('key', 'text', (c) => c.notNull())
    .addColumn('staff_only', 'integer', (c) => c.notNull())
    .addColumn('listing', 'integer', (c) => c.notNull())
    .addColumn('harvested', 'text', (c) => c.notNull())
    .addColumn('data', 'text', (c) => c.notNull())
    .addPrimaryKeyConstraint('harvested_records_key', ['source', 'key'])
    .execute();
}
