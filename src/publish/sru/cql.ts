import { Diagnostic } from './diagnostic.js';

export interface Clause {
  readonly kind: 'clause';
  /** The identifier of the index's context set, where the query has assigned its prefix. */
  readonly contextSet?: string;
  readonly prefix?: string;
  readonly index: string;
  /** In small letters. */
  readonly relation: string;
  /** With its backslashes, which say whether `*`, `?` and `^` are meant as themselves. */
  readonly term: string;
}

export type Query =
  Clause | { readonly kind: 'and' | 'or' | 'not'; readonly left: Query; readonly right: Query };

export const CQL_LIMITS = { length: 2000, depth: 12, booleans: 24 } as const;

interface Token {
  readonly kind: 'symbol' | 'word' | 'quoted';
  readonly text: string;
}

type Prefixes = ReadonlyMap<string, string>;

const TOKEN = /(==|<>|<=|>=|[()=<>/])|"((?:[^"\\]|\\.)*)"|([^\s()=<>"/]+)|"/gsu;
const COMPARISONS = new Set(['=', '==', '<>', '<', '>', '<=', '>=']);
const RESERVED = new Set(['and', 'or', 'not', 'prox', 'sortby']);

function tokenize(query: string): Token[] {
  return Array.from(query.matchAll(TOKEN), ([, symbol, quoted, word]): Token => {
    if (symbol !== undefined) return { kind: 'symbol', text: symbol };
    if (quoted !== undefined) return { kind: 'quoted', text: quoted };
    if (word !== undefined) return { kind: 'word', text: word };
    throw new Diagnostic(14);
  });
}

/** Parses CQL 1.2. Booleans bind equally, from the left. What the gateway cannot answer is a `Diagnostic`. */
export function parseCql(source: string): Query {
  if (source.length > CQL_LIMITS.length) throw new Diagnostic(12, CQL_LIMITS.length);
  const tokens = tokenize(source).reverse();
  let booleans = 0;

  function take(symbol: string): boolean {
    const next = tokens.at(-1);
    return next?.kind === 'symbol' && next.text === symbol && tokens.pop() !== undefined;
  }

  function term(): string {
    const next = tokens.pop();
    if (next && next.kind !== 'symbol') return next.text;
    throw new Diagnostic(next?.text === ')' ? 13 : 10, next?.text);
  }

  function keyword(): string | undefined {
    const next = tokens.at(-1);
    const word = next?.kind === 'word' ? next.text.toLowerCase() : '';
    return RESERVED.has(word) ? word : undefined;
  }

  function clause(prefixes: Prefixes, depth: number): Query {
    if (take('(')) {
      if (depth >= CQL_LIMITS.depth) throw new Diagnostic(13, CQL_LIMITS.depth);
      const inner = query(prefixes, depth + 1);
      if (!take(')')) throw new Diagnostic(13);
      return inner;
    }
    const first = term();
    const next = tokens.at(-1);
    const related = next && (next.kind === 'symbol' ? COMPARISONS.has(next.text) : keyword() === undefined);
    if (!related) return { kind: 'clause', index: 'serverChoice', relation: '=', term: first };
    tokens.pop();
    if (take('/')) throw new Diagnostic(20, term());
    const dot = first.indexOf('.');
    const prefix = dot < 0 ? undefined : first.slice(0, dot).toLowerCase();
    const relation = next.text.toLowerCase().replace(/^cql\./, '');
    const contextSet = prefixes.get(prefix ?? '');
    return { kind: 'clause', contextSet, prefix, index: first.slice(dot + 1), relation, term: term() };
  }

  function query(outer: Prefixes, depth: number): Query {
    const prefixes = new Map(outer);
    while (take('>')) {
      const first = term();
      if (take('=')) prefixes.set(first.toLowerCase(), term());
      else prefixes.set('', first);
    }
    let left = clause(prefixes, depth);
    for (let kind = keyword(); kind !== undefined; kind = keyword()) {
      if (kind !== 'and' && kind !== 'or' && kind !== 'not') throw new Diagnostic(kind === 'prox' ? 39 : 80);
      if (++booleans > CQL_LIMITS.booleans) throw new Diagnostic(38, CQL_LIMITS.booleans);
      tokens.pop();
      if (take('/')) throw new Diagnostic(46, term());
      left = { kind, left, right: clause(prefixes, depth) };
    }
    return left;
  }

  const whole = query(new Map(), 0);
  const extra = tokens.pop();
  if (extra) throw new Diagnostic(extra.text === ')' ? 13 : 10, extra.text);
  return whole;
}
