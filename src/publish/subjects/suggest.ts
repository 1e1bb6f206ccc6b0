import type { Gateway } from '../../home/gateway.js';
import type { Profile } from '../../profiles/profile.js';
import type { ArchivalRecord } from '../../profiles/record.js';
import { valuesOf, type Role } from '../../profiles/roles.js';
import type { TermList } from '../../store/tables/search.js';
import { publicRecord } from '../public-record.js';
import { tokensOf } from '../search/tokens.js';
import { occurrencesIn, preferredFor, termKey } from './terms.js';

export interface SuggestedTerm {
  /** The preferred term. */
  readonly term: string;
  readonly list: TermList;
  /** The term or variant that the title holds. */
  readonly matched: string;
  readonly broader: readonly string[];
  readonly narrower: readonly string[];
  /** Whether the agency gave it too, among the record's subjects, keywords or people. */
  readonly declared: boolean;
}

const TITLES: readonly Role[] = ['title', 'alternativeTitle'];
const DECLARED: readonly Role[] = ['subject', 'keyword', 'person'];
const TITLE_TOKENS = 500;

/** The preferred terms that a record's titles suggest (自动标引). They are never written into the record. */
export async function suggestedTerms(
  { db }: Pick<Gateway, 'db'>,
  profile: Profile,
  whole: ArchivalRecord,
): Promise<SuggestedTerm[]> {
  const record = publicRecord(profile, whole);
  const values = (roles: readonly Role[]): string[] =>
    roles.flatMap((role) => valuesOf(profile, record, role));
  const given = values(DECLARED).flatMap((value) => [value, ...value.split(/[\s,;，；、]+/u)]);
  const declared = new Set(given.map(termKey));
  const suggested = new Map<string, SuggestedTerm>();
  for (const title of values(TITLES)) {
    for (const { term: found } of await occurrencesIn(db, tokensOf(title).slice(0, TITLE_TOKENS))) {
      for (const { list, key, term, broader, narrower } of (await preferredFor(db, found)).flat()) {
        const suggestion = {
          term,
          list,
          matched: found.term,
          broader,
          narrower,
          declared: declared.has(key),
        };
        if (!suggested.has(`${list} ${key}`)) suggested.set(`${list} ${key}`, suggestion);
      }
    }
  }
  return [...suggested.values()];
}
