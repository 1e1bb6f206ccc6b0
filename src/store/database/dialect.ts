import { PostgresAdapter, type ColumnDataType, type ColumnDefinitionBuilder, type Kysely } from 'kysely';

export type Dialect = 'sqlite' | 'postgres';

export function dialectOf<T>(db: Kysely<T>): Dialect {
  return db.getExecutor().adapter instanceof PostgresAdapter ? 'postgres' : 'sqlite';
}

/** The type and constraints of a primary key that the database numbers: `addColumn('id', ...autoId(dialect))`. */
export function autoId(
  dialect: Dialect,
): [ColumnDataType, (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder] {
  return [dialect === 'postgres' ? 'bigserial' : 'integer', (column) => column.primaryKey()];
}
