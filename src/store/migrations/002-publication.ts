import { randomBytes } from 'node:crypto';
import { sql, type Kysely } from 'kysely';
import type { Dialect } from '../database/dialect.js';

export async function up(db: Kysely<unknown>, dialect: Dialect): Promise<void> {
  const { schema } = db;
  const sqlite = dialect === 'sqlite';
  await schema
    .createTable('publication')
    .addColumn('position', 'bigint', (c) => c.notNull())
    .addColumn('token_key', 'text', (c) => c.notNull())
    .execute();
  await sql`insert into publication values (0, ${randomBytes(32).toString('hex')})`.execute(db);
  await schema
    .createTable('published')
    // In SQLite an `integer` key has 64 bits, and is the order in which the rows lie.
    .addColumn('position', sqlite ? 'integer' : 'bigint', (c) => c.primaryKey())
    .addColumn('key', 'text', (c) => c.notNull())
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('name', 'text', (c) => c.notNull())
    .addColumn('profile', 'text', (c) => c.notNull())
    .addColumn('version', 'integer', (c) => c.notNull())
    .addColumn('sets', 'text', (c) => c.notNull())
    .addColumn('lists', 'text', (c) => c.notNull())
    .addColumn('dc', 'text')
    .execute();
  await schema.createIndex('published_by_key').unique().on('published').columns(['key', 'scope']).execute();
  await schema
    .createTable('published_lists')
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('list', 'text', (c) => c.notNull())
    .addColumn('position', 'bigint', (c) => c.notNull())
    .addPrimaryKeyConstraint('published_lists_key', ['scope', 'list', 'position'])
    .modifyEnd(sql.raw(sqlite ? 'without rowid' : ''))
    .execute();
  await schema
    .createTable('published_sets')
    .addColumn('scope', 'text', (c) => c.notNull())
    .addColumn('spec', 'text', (c) => c.notNull())
    .addColumn('label', 'text', (c) => c.notNull())
    .addPrimaryKeyConstraint('published_sets_key', ['scope', 'spec'])
    .execute();
  await schema
    .createTable('partners')
    .addColumn('name', 'text', (c) => c.primaryKey())
    .addColumn('fonds', 'text', (c) => c.notNull())
    .addColumn('token_hash', 'text', (c) => c.notNull().unique())
    .addColumn('created', 'text', (c) => c.notNull())
    .execute();
}
