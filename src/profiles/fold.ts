import { distance } from 'fastest-levenshtein';

const PLAIN = /^[!-~\u4e00-\u9fff]*$/u;

/** Full-width forms become ASCII, and spaces of every kind go. */
export function narrow(value: string): string {
  if (PLAIN.test(value)) return value;
  return value
    .normalize('NFKC')
    .replace(/[\s\u200b-\u200f\u2060]+/gu, '')
    .replace(/[\u2010-\u2015\u2212]/gu, '-');
}

/** The form in which headings and listed values compare. */
export function fold(value: string): string {
  return narrow(value).toUpperCase();
}

/** A heading's key. Clerks star the mandatory columns and end labels with a colon. */
export function headingKey(heading: string): string {
  return fold(heading).replace(/[*★]|:$/gu, '');
}

/** The candidate that `key` is most probably a slip for. Candidates are given by their folded keys. */
export function nearest<T>(key: string, candidates: Iterable<readonly [string, T]>): T | undefined {
  if (key.length > 64) return undefined;
  let best: T | undefined;
  let bestScore = Infinity;
  for (const [other, candidate] of candidates) {
    const edits = distance(key, other);
    const longer = Math.max(key.length, other.length);
    const contained = Math.min(key.length, other.length) > 1 && (key.includes(other) || other.includes(key));
    const allowed = Math.max(1, Math.floor(longer / 3)) + (contained ? 1 : 0);
    const score = edits / longer;
    if (edits <= allowed && edits < longer && score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

/** Remembers a function's answers. A catalogue has few headings, but one made to have many must not fill memory. */
export function memoise<T>(compute: (key: string) => T): (key: string) => T {
  const answers = new Map<string, { answer: T }>();
  return (key) => {
    let known = answers.get(key);
    if (!known) {
      if (answers.size >= 4096) answers.clear();
      known = { answer: compute(key) };
      if (key.length <= 256) answers.set(key, known);
    }
    return known.answer;
  };
}
