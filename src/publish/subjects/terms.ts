import { inBatches } from '../../common/concurrency.js';
import type { TermList } from '../../store/tables/search.js';
import type { Database } from '../../store/tables/tables.js';
import { tokensOf } from '../search/tokens.js';

export interface Relations {
  /** 用: what a variant stands for. Each choice is one preferred term, or several used together (组代). */
  readonly use: readonly (readonly string[])[];
  /** 代: a preferred term's variants. */
  readonly usedFor: readonly string[];
  /** 属. */
  readonly broader: readonly string[];
  /** 分. */
  readonly narrower: readonly string[];
}

export interface Term extends Relations {
  readonly list: TermList;
  readonly key: string;
  readonly term: string;
}

/** A term that was found in some tokens, from `start` up to `end`. */
export interface Occurrence {
  readonly term: Term;
  readonly start: number;
  readonly end: number;
}

export const MAX_TERM_TOKENS = 40;

/** Terms compare as a search reads them. */
export function termKey(term: string): string {
  return tokensOf(term).join(' ');
}

/** The terms of either list that have one of some keys. */
export async function termsByKey(db: Database, keys: Iterable<string>): Promise<Map<string, Term[]>> {
  const terms = new Map<string, Term[]>();
  for await (const batch of inBatches(new Set(keys), 2000)) {
    const found = db.selectFrom('subject_terms').selectAll().where('key', 'in', batch);
    for (const { relations, ...row } of await found.orderBy('list', 'desc').execute()) {
      terms.set(row.key, [
        ...(terms.get(row.key) ?? []),
        { ...row, ...(JSON.parse(relations) as Relations) },
      ]);
    }
  }
  return terms;
}

/**
 * The terms in some tokens, in order (the dictionary method, 词典法). One that lies inside a longer one is left
 * out, as is a single character among others: it would be part of some other word.
 */
export async function occurrencesIn(db: Database, tokens: readonly string[]): Promise<Occurrence[]> {
  const runs = tokens.map((_, start) => {
    let key = '';
    return tokens
      .slice(start, start + MAX_TERM_TOKENS)
      .map((token) => (key += key === '' ? token : ` ${token}`));
  });
  const terms = await termsByKey(db, runs.flat());
  const found: Occurrence[] = [];
  let covered = 0;
  for (const [start, keys] of runs.entries()) {
    const longest = keys.findLastIndex((key) => terms.has(key) && (tokens.length === 1 || !/^.$/u.test(key)));
    const end = start + longest + 1;
    if (longest < 0 || end <= covered) continue;
    covered = end;
    for (const term of terms.get(keys[longest] ?? '') ?? []) found.push({ term, start, end });
  }
  return found;
}

/** What a term stands for: choices of preferred terms, each with its own relations. */
export async function preferredFor(db: Database, term: Term): Promise<Term[][]> {
  if (term.use.length === 0) return [[term]];
  const terms = await termsByKey(db, term.use.flat().map(termKey));
  const named = (name: string): Term[] =>
    terms.get(termKey(name))?.filter(({ list }) => list === term.list) ?? [];
  return term.use.map((choice) => choice.flatMap(named));
}

export async function countTerms(db: Database): Promise<Record<TermList, number>> {
  const rows = await db
    .selectFrom('subject_terms')
    .select((eb) => ['list', eb.fn.countAll<number>().as('count')])
    .groupBy('list')
    .execute();
  const count = (list: TermList): number => rows.find((row) => row.list === list)?.count ?? 0;
  return { subjects: count('subjects'), names: count('names') };
}
