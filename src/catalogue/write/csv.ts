/** What makes a spreadsheet program run a cell. Apostrophes count, so that the reader can undo the escape exactly. */
export const FORMULA_START = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

function field(value: string): string {
  const safe = FORMULA_START.test(value) ? `'${value}` : value;
  // Semicolons and tabs separate cells in some locales, where an unquoted one could begin a formula.
  return /[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function line(values: readonly string[]): string {
  return `${values.map(field).join(',')}\r\n`;
}

/** RFC 4180 in UTF-8, streamed, with the byte-order mark that Excel needs. No cell is a formula. */
export async function* writeCsv(
  headings: readonly string[],
  rows: AsyncIterable<readonly string[]>,
): AsyncIterable<Buffer> {
  let pending = `\ufeff${line(headings)}`;
  for await (const row of rows) {
    pending += line(row);
    if (pending.length < 64 * 1024) continue;
    yield Buffer.from(pending);
    pending = '';
  }
  if (pending !== '') yield Buffer.from(pending);
}
