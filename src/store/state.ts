import type { Database } from './tables/tables.js';

export async function readState(db: Database, name: string): Promise<string | undefined> {
  return (await db.selectFrom('state').select('value').where('name', '=', name).executeTakeFirst())?.value;
}

/** Sets a named value, or with `undefined` removes it. */
export async function writeState(db: Database, name: string, value: string | undefined): Promise<void> {
  if (value === undefined) {
    await db.deleteFrom('state').where('name', '=', name).execute();
    return;
  }
  await db
    .insertInto('state')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute();
}
