import type { Database } from '../../store/tables/tables.js';
import { phrase, type Condition } from '../search/condition.js';

export function withEquivalents(
  _db: Database,
  words: readonly (readonly string[])[],
  join: (parts: Condition[]) => Condition,
): Promise<Condition> {
  return Promise.resolve(join(words.map((tokens) => phrase(tokens))));
}
