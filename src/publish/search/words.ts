import { GatewayError } from '../../common/errors.js';
import type { Database } from '../../store/tables/tables.js';
import { equivalentsIn } from '../subjects/equivalents.js';
import { allOf, anyOf, NOTHING, type Condition } from './condition.js';
import { tokensOf } from './tokens.js';

const MAX_LENGTH = 300;
const MAX_WORDS = 32;

/** The records that hold every word of a visitor's text. Spaces part the words; nothing else has a meaning. */
export async function wordsCondition(db: Database, text: string): Promise<Condition> {
  const words = [...new Set(text.split(/\s+/u))].filter((word) => word !== '');
  if (text.length > MAX_LENGTH || words.length > MAX_WORDS) {
    throw new GatewayError(
      'usage',
      `检索词过长：有 ${text.length} 个字符、${words.length} 个词，最多可有 ${MAX_LENGTH} 个字符、${MAX_WORDS} 个词。`,
      `The search is too long: it has ${text.length} characters in ${words.length} words, and may have ${MAX_LENGTH} in ${MAX_WORDS}.`,
    );
  }
  const phrases = words.map(tokensOf).filter((tokens) => tokens.length > 0);
  if (phrases.length === 0) return NOTHING;
  const equivalents = equivalentsIn(db);
  // A term may have spaces in it.
  const asOneTerm = phrases.length > 1 ? await equivalents.ofTerm(phrases.flat()) : [];
  const each: Condition[] = [];
  for (const tokens of phrases) each.push(await equivalents.ofPhrase(tokens));
  return anyOf([allOf(each), ...asOneTerm]);
}
