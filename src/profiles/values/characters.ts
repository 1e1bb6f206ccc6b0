import { excerpt } from '../../common/text.js';
import { asWarning, problem, type Reading } from './problem.js';

const ILLEGAL = /[^\P{Cc}\t\n\r]|[\p{Cs}\ufffe\uffff]/gu;
const UNUSUAL = /[^ -~\u00a1-\u1fff\u2010-\u2027\u3001-\ud7ff\uff01-\uffef]/;
const BLANK = /[\s\u200b-\u200f\u2060]/u;

/** Trims spaces of every width, and finds characters that no XML document can hold. */
export function cleanText(written: string): Reading {
  if (!UNUSUAL.test(written)) return { value: written.trim() };
  const value = trim(written.replace(ILLEGAL, '\ufffd')).replace(/\r\n?/gu, '\n').replaceAll('\u00a0', ' ');
  const illegal = written.match(ILLEGAL)?.[0];
  if (illegal !== undefined) {
    const shown = excerpt(illegal);
    return {
      value,
      problem: problem(
        'illegal-characters',
        'element.illegal-character',
        `含有不可见的非法字符 ${shown}。请删去该字符，或重新输入此值。`,
        `holds the invisible, illegal character ${shown}. Delete it, or type the value again.`,
      ),
    };
  }
  if (!value.includes('\ufffd')) return { value };
  const lost = problem(
    'illegal-characters',
    'element.replacement-character',
    '含有替换符 U+FFFD：原来的字已在转换编码或截断时丢失。请对照原件补正。',
    'holds the replacement character U+FFFD: a character was lost when the text was converted or cut. Restore it from the original.',
  );
  return { value, problem: asWarning(lost) };
}

function trim(value: string): string {
  let start = 0;
  let end = value.length;
  while (start < end && BLANK.test(value.charAt(start))) start++;
  while (end > start && BLANK.test(value.charAt(end - 1))) end--;
  return value.slice(start, end);
}

let twoBytes: Set<string> | undefined;

/** A text's length in GB18030, where a character takes one, two or four bytes. */
export function gb18030Length(value: string): number {
  let bytes = 0;
  for (const character of value) {
    if (character < '\u0080') bytes += 1;
    else if (character >= '\u4e00' && character <= '\u9fa5') bytes += 2;
    else bytes += (twoBytes ??= twoByteCharacters()).has(character) ? 2 : 4;
  }
  return bytes;
}

/** Node decodes GB18030 but does not encode it, so the two-byte characters are found by decoding them all. */
function twoByteCharacters(): Set<string> {
  const pairs: number[] = [];
  for (let lead = 0x81; lead <= 0xfe; lead++) {
    for (let trail = 0x40; trail <= 0xfe; trail++) if (trail !== 0x7f) pairs.push(lead, trail);
  }
  return new Set(new TextDecoder('gb18030').decode(Uint8Array.from(pairs)));
}
