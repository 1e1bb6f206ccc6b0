// Not csv-parse, which is several times slower on text that is already decoded, and lets one stray quotation
// mark swallow the rows after it.

const [LF, CR, SPACE, QUOTE, EQUALS] = [0x0a, 0x0d, 0x20, 0x22, 0x3d];

export interface SplitRow {
  readonly values: string[];
  /** Where the next row begins. */
  readonly end: number;
  /** Whether a quoted value runs over several lines. */
  readonly isMultiline: boolean;
}

function closingQuote(source: string, opening: number): number {
  let at = source.indexOf('"', opening + 1);
  while (at >= 0 && source.charCodeAt(at + 1) === QUOTE) at = source.indexOf('"', at + 2);
  return at;
}

function afterSpaces(source: string, start: number): number {
  let at = start;
  while (source.charCodeAt(at) === SPACE) at += 1;
  return at;
}

/**
 * The row that begins at `start`, or undefined if `source` ends before it does. `source` is never cut between a CR
 * and its LF. Beyond RFC 4180: any line end will do; a quoted value may have spaces around it, or be written
 * `="0001"`; and quotation marks that do not enclose a whole value are part of it.
 */
export function splitRow(source: string, start: number, delimiter: number): SplitRow | undefined {
  const values: string[] = [];
  const endsValue = (code: number): boolean => code === delimiter || code === LF || code === CR;
  let isMultiline = false;
  for (let at = start; ; at += 1) {
    let opening = afterSpaces(source, at);
    if (source.charCodeAt(opening) === EQUALS) opening += 1;
    let quoted: string | undefined;
    if (source.charCodeAt(opening) === QUOTE) {
      const closing = closingQuote(source, opening);
      const after = afterSpaces(source, closing + 1);
      if (closing < 0 || after === source.length) return undefined;
      if (endsValue(source.charCodeAt(after))) {
        quoted = source.slice(opening + 1, closing).replaceAll('""', '"');
        isMultiline ||= quoted.includes('\n') || quoted.includes('\r');
        at = after;
      }
    }
    const from = at;
    while (at < source.length && !endsValue(source.charCodeAt(at))) at += 1;
    if (at === source.length) return undefined;
    values.push(quoted ?? source.slice(from, at));
    const ending = source.charCodeAt(at);
    if (ending !== delimiter)
      return { values, isMultiline, end: at + (ending === CR && source.charCodeAt(at + 1) === LF ? 2 : 1) };
  }
}
