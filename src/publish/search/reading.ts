import { sql } from 'kysely';
import type { Access } from '../../store/tables/core.js';
import { dialectOf } from '../../store/database/dialect.js';
import type { Database } from '../../store/tables/tables.js';
import { maySee, type Audience } from '../audience.js';
import { facetKey, knownCells, type Facet, type KnownCells } from './cells.js';
import { allOf, anyOf, EVERYTHING, oneOf, type Condition } from './condition.js';
import type { Card } from './entries.js';

/** The index at one moment. */
export interface Reading {
  readonly trx: Database;
  readonly cells: KnownCells;
}

export interface Hit extends Omit<Card, 'withdrawn'> {
  /** `local`, or the name of the source that the record was harvested from. */
  readonly source: string;
  readonly fonds?: string;
  readonly category?: string;
  readonly year?: string;
  readonly retention?: string;
  readonly access: Access;
  readonly withdrawn: boolean;
}

/** Reads in one snapshot, so that hits and counts agree, and a record closed meanwhile is in all or none. */
export function readIndex<T>(db: Database, read: (reading: Reading) => Promise<T>): Promise<T> {
  const builder = db.transaction().setAccessMode('read only');
  const postgres = dialectOf(db) === 'postgres';
  return (postgres ? builder.setIsolationLevel('repeatable read') : builder).execute(async (trx) => {
    // Compiling a query takes longer than any of these should run.
    if (postgres) await sql`set local jit = off`.execute(trx);
    return read({ trx, cells: await knownCells(db, trx) });
  });
}

/** Every value that a facet has had. Some may be of records that the audience must not learn of. */
export function valuesOfFacet({ cells }: Reading, facet: Facet): string[] {
  return [...cells.values[facet].keys()];
}

export function visibleTo(reading: Reading, audience: Audience): Condition {
  if (audience.kind === 'staff') return EVERYTHING;
  const open = oneOf('audience', ['public']);
  if (audience.kind === 'public') return open;
  const granted = valuesOfFacet(reading, 'fonds').filter((fonds) => maySee(audience, 'controlled', fonds));
  return anyOf([open, allOf([oneOf('audience', ['partner']), oneOf('fonds', granted)])]);
}

/** The records with a filter value, however its width, letter case and spaces are written. */
export function withValue(reading: Reading, facet: Facet, value: string): Condition {
  const key = facetKey(value);
  return oneOf(
    facet,
    valuesOfFacet(reading, facet).filter((known) => facetKey(known) === key),
  );
}

/** The hits for entries, in the order given. */
export async function hitsOf({ trx, cells }: Reading, ids: readonly number[]): Promise<Hit[]> {
  if (ids.length === 0) return [];
  const rows = await trx
    .selectFrom('search_entries as e')
    .innerJoin('search_cards as c', 'c.id', 'e.id')
    .select(['e.id', 'e.cell', 'c.card'])
    .where('e.id', 'in', ids)
    .execute();
  const byId = new Map(rows.map((row) => [row.id, row]));
  const given = (value: string): string | undefined => (value === '' ? undefined : value);
  return ids.flatMap((id) => {
    const row = byId.get(id);
    const cell = row && cells.list[row.cell];
    if (!row || !cell) return [];
    const card = JSON.parse(row.card) as Card;
    return {
      ...card,
      source: cell.source,
      fonds: given(cell.fonds),
      category: given(cell.category),
      year: given(cell.year),
      retention: given(cell.retention),
      access: cell.access,
      withdrawn: card.withdrawn ?? false,
    };
  });
}
