import type { SearchField } from '../../store/tables/search.js';
import {
  allOf,
  anyOf,
  EVERYTHING,
  NOTHING,
  oneOf,
  phrase,
  within,
  type Condition,
} from '../search/condition.js';
import { valuesOfFacet, withValue, type Reading } from '../search/reading.js';
import type { Filter } from '../search/search.js';
import { tokensOf } from '../search/tokens.js';
import { equivalentsIn } from '../subjects/equivalents.js';
import type { Clause, Query } from './cql.js';
import { Diagnostic } from './diagnostic.js';
import { indexOf } from './indexes.js';

/** The characters and words in all of a query's terms. */
const MAX_TOKENS = 300;

const RELATIONS = new Set('= == <> < > <= >= adj all any within scr exact'.split(' '));

function unsuited({ relation, index }: Clause): Diagnostic {
  return RELATIONS.has(relation) ? new Diagnostic(22, `${index} ${relation}`) : new Diagnostic(19, relation);
}

/** A term as plain text. Any masking or anchoring character that is left in it is refused. */
function literal(term: string): string {
  return term.replace(/\\(.)|[*?^]/gsu, (found, escaped: string | undefined) => {
    if (escaped !== undefined) return escaped;
    throw new Diagnostic(found === '^' ? 31 : 28, found);
  });
}

function wordsOf(term: string): string[] {
  return term.trim().split(/\s+/u);
}

function except(drop: Condition): Condition {
  return { kind: 'not', keep: EVERYTHING, drop };
}

function valueCondition(reading: Reading, filter: Filter, clause: Clause): Condition {
  const value = literal(clause.term);
  switch (clause.relation) {
    case '=':
    case '==':
    case 'exact':
      return withValue(reading, filter, value);
    case '<>':
      return except(withValue(reading, filter, value));
    case 'any':
      return anyOf(wordsOf(value).map((word) => withValue(reading, filter, word)));
    default:
      throw unsuited(clause);
  }
}

function yearTest(clause: Clause): (year: string) => boolean {
  const { relation, term } = clause;
  const years = relation === 'within' ? term.trim().split(/[\s/]+/u) : wordsOf(term);
  const [first = '', last = ''] = years;
  const tests = new Map<string, (year: string) => boolean>([
    ...['=', '==', 'exact', 'any'].map((name) => [name, (year: string) => years.includes(year)] as const),
    ['<>', (year) => year !== first],
    ['<', (year) => year < first],
    ['<=', (year) => year <= first],
    ['>', (year) => year > first],
    ['>=', (year) => year >= first],
    ['within', (year) => year >= first && year <= last],
  ]);
  const test = tests.get(relation);
  if (!test) throw unsuited(clause);
  const expected = relation === 'any' ? years.length : relation === 'within' ? 2 : 1;
  if (years.length !== expected || !years.every((year) => /^\d{4}$/.test(year)))
    throw new Diagnostic(36, term);
  return (year) => /^\d{4}$/.test(year) && test(year);
}

/** What a CQL query asks for, before the audience is taken into account. */
export function conditionOf(reading: Reading, whole: Query): Promise<Condition> {
  const equivalents = equivalentsIn(reading.trx);
  let tokenCount = 0;

  async function phraseOf(term: string): Promise<Condition | undefined> {
    const truncated = term.endsWith('*') && !term.endsWith('\\*');
    const tokens = tokensOf(literal(truncated ? term.slice(0, -1) : term));
    tokenCount += tokens.length;
    if (tokenCount > MAX_TOKENS) throw new Diagnostic(23, MAX_TOKENS);
    const last = tokens.at(-1) ?? '';
    // Chinese is found inside longer words in any case.
    if (!truncated || /^\p{sc=Han}$/u.test(last))
      return last === '' ? undefined : equivalents.ofPhrase(tokens);
    if (last.length < 3) throw new Diagnostic(29, 3);
    return phrase(tokens, undefined, true);
  }

  async function wordsCondition(clause: Clause, field: SearchField | undefined): Promise<Condition> {
    const { relation, term } = clause;
    const apart = relation === 'all' || relation === 'any';
    const asPhrase = ['=', 'adj', 'scr', ...(field === 'identifier' ? ['==', 'exact'] : [])];
    if (!apart && !asPhrase.includes(relation)) throw unsuited(clause);
    const parts: Condition[] = [];
    for (const each of apart ? wordsOf(term) : [term.trim()]) {
      const part = await phraseOf(each);
      if (part) parts.push(field ? within(field, part) : part);
    }
    return parts.length === 0 ? NOTHING : relation === 'any' ? anyOf(parts) : allOf(parts);
  }

  async function translate(query: Query): Promise<Condition> {
    if (query.kind !== 'clause') {
      const [left, right] = [await translate(query.left), await translate(query.right)];
      if (query.kind === 'not') return { kind: 'not', keep: left, drop: right };
      return (query.kind === 'and' ? allOf : anyOf)([left, right]);
    }
    const index = indexOf(query);
    if (index.kind === 'all') return EVERYTHING;
    if (query.term.trim() === '') throw new Diagnostic(27);
    if (index.kind === 'words') return wordsCondition(query, index.field);
    if (index.kind === 'value') return valueCondition(reading, index.filter, query);
    return oneOf('year', valuesOfFacet(reading, 'year').filter(yearTest(query)));
  }

  return translate(whole);
}
