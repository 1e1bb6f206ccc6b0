import type { Database } from '../../store/tables/tables.js';
import { allOf, anyOf, phrase, type Condition } from '../search/condition.js';
import { tokensOf } from '../search/tokens.js';
import { occurrencesIn, preferredFor, type Occurrence, type Term } from './terms.js';

// The lists are applied to the query and not to the index, so that they hold at once for every record.

type Tokens = readonly string[];

/** How many other spellings one search may take on. */
const MAX_SPELLINGS = 64;

/** Makes the conditions of one search, from the thesaurus and the name list. */
export interface Equivalents {
  /** A phrase, or the same with a term in it replaced by an equivalent. */
  ofPhrase(tokens: Tokens): Promise<Condition>;
  /** What the tokens stand for if they are a term as a whole. */
  ofTerm(tokens: Tokens): Promise<Condition[]>;
}

export function equivalentsIn(db: Database): Equivalents {
  let left = MAX_SPELLINGS;

  function spellings({ term, usedFor }: Term, except?: string): Tokens[] {
    const all = [term, ...usedFor].filter((name) => name !== except);
    const taken = all.slice(0, Math.max(left, 1));
    left -= taken.length;
    return taken.map(tokensOf);
  }

  async function replacing(tokens: Tokens, { term, start, end }: Occurrence): Promise<Condition[]> {
    const [before, after] = [tokens.slice(0, start), tokens.slice(end)];
    const others: Condition[] = [];
    for (const choice of left > 0 ? await preferredFor(db, term) : []) {
      const [only, ...more] = choice;
      if (only && more.length === 0) {
        others.push(...spellings(only, term.term).map((other) => phrase([...before, ...other, ...after])));
      } else if (only) {
        const rest = [before, after].filter((part) => part.length > 0).map((part) => phrase(part));
        const parts = choice.map((part) => anyOf(spellings(part).map((other) => phrase(other))));
        others.push(allOf([...parts, ...rest]));
      }
    }
    return others;
  }

  async function alternatives(tokens: Tokens, wanted: (found: Occurrence) => boolean): Promise<Condition[]> {
    const others: Condition[] = [];
    for (const found of await occurrencesIn(db, tokens)) {
      if (wanted(found)) others.push(...(await replacing(tokens, found)));
    }
    return others;
  }

  return {
    ofPhrase: async (tokens) => anyOf([phrase(tokens), ...(await alternatives(tokens, () => true))]),
    ofTerm: (tokens) => alternatives(tokens, ({ start, end }) => end - start === tokens.length),
  };
}
