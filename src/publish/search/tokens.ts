// Chinese has no spaces, and any word list would miss some words. So each character is a token, and a word is
// found as a run of them. In other scripts a token is a run of letters and digits.

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Yi}\p{Co}`;
const TOKEN = String.raw`[${UNSPACED}]|(?:(?![${UNSPACED}])[\p{L}\p{N}\p{M}]){1,64}`;

/** Stands between two values, so that no phrase runs from one into the next. No query can hold it. */
const BOUNDARY = '\ufdd0';

const TOKENS = new RegExp(TOKEN, 'gu');
const TOKENS_AND_BOUNDARIES = new RegExp(`${TOKEN}|${BOUNDARY}`, 'gu');
const ACCENTED = /[\u00c0-\u024f\u1e00-\u1eff]/g;
const MARKS = /[\u0300-\u036f\ufe00-\ufe0f\u{e0100}-\u{e01ef}]/gu;

/** Folds width, letter case, Latin accents and the variation selectors of Han characters. */
function fold(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(ACCENTED, (letter) => letter.normalize('NFD'))
    .replace(MARKS, '');
}

export function tokensOf(text: string): string[] {
  return fold(text).match(TOKENS) ?? [];
}

/** Values as the index holds them: tokens with a space on either side, and a boundary between values. */
export function indexText(values: readonly string[], maxLength: number): string {
  if (values.length === 0) return '';
  const tokens = fold(values.join(BOUNDARY)).slice(0, maxLength).match(TOKENS_AND_BOUNDARIES);
  return tokens ? ` ${tokens.join(' ')} ` : '';
}
