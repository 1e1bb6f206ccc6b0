import type { SearchField } from '../../store/tables/search.js';
import type { Cell, Facet } from './cells.js';

export interface Phrase {
  readonly kind: 'phrase';
  /** From `tokensOf`; never empty. */
  readonly tokens: readonly string[];
  /** Any field, where absent. */
  readonly field?: SearchField;
  /** Whether the last token may be the start of a longer one. */
  readonly prefix?: boolean;
}

/** What a record must satisfy. Users' text gets in only as tokens and values, never as syntax. */
export type Condition =
  | Phrase
  | { readonly kind: 'facet'; readonly facet: Facet; readonly values: ReadonlySet<string> }
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly keep: Condition; readonly drop: Condition };

export function oneOf(facet: Facet, values: Iterable<string>): Condition {
  return { kind: 'facet', facet, values: new Set(values) };
}

export const NOTHING = oneOf('audience', []);
export const EVERYTHING = oneOf('audience', ['public', 'partner', 'staff']);

function joined(kind: 'and' | 'or', given: readonly Condition[], neutral: Condition): Condition {
  const parts = given.flatMap((part) => (part === neutral ? [] : part.kind === kind ? part.parts : [part]));
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? neutral);
}

export function allOf(parts: readonly Condition[]): Condition {
  return joined('and', parts, EVERYTHING);
}

export function anyOf(parts: readonly Condition[]): Condition {
  return joined('or', parts, NOTHING);
}

export function phrase(tokens: readonly string[], field?: SearchField, prefix?: boolean): Condition {
  return tokens.length === 0 ? NOTHING : { kind: 'phrase', tokens, field, prefix };
}

/** The same condition, with its phrases sought in one field only. */
export function within(field: SearchField, condition: Condition): Condition {
  switch (condition.kind) {
    case 'phrase':
      return { ...condition, field };
    case 'facet':
      return condition;
    case 'not':
      return { kind: 'not', keep: within(field, condition.keep), drop: within(field, condition.drop) };
    default:
      return { kind: condition.kind, parts: condition.parts.map((part) => within(field, part)) };
  }
}

/** The condition as a test of cells, or undefined where it depends on a record's text. */
export function cellTest(condition: Condition): ((cell: Cell) => boolean) | undefined {
  switch (condition.kind) {
    case 'phrase':
      return undefined;
    case 'facet':
      return (cell) => condition.values.has(cell[condition.facet]);
    case 'not': {
      const [keep, drop] = [cellTest(condition.keep), cellTest(condition.drop)];
      return keep && drop && ((cell) => keep(cell) && !drop(cell));
    }
    default: {
      const tests = condition.parts.map(cellTest);
      if (!tests.every((test) => test !== undefined)) return undefined;
      return condition.kind === 'and'
        ? (cell) => tests.every((test) => test(cell))
        : (cell) => tests.some((test) => test(cell));
    }
  }
}
