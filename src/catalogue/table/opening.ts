import { findHeader, type FoundHeader, HEADER_WITHIN } from './header.js';
import { rowsAsSeen } from './merges.js';
import { notesColumn, withoutColumn } from './notes.js';
import type { Row, Sheet } from './sheet.js';
import type { Vocabulary } from './vocabulary.js';

export interface Opening {
  /** The first rows that are not blank. */
  readonly rows: readonly Row[];
  readonly found: FoundHeader | undefined;
  /** The column of a marked catalogue's explanations, or -1. */
  readonly notes: number;
}

/** Looks at how a sheet begins. A fault in those rows is left for whoever reads the sheet through. */
export async function openingOf(
  sheet: Sheet,
  vocabulary: Vocabulary,
  oneOfSeveral: boolean,
): Promise<Opening> {
  const first: Row[] = [];
  let fault: unknown;
  try {
    for await (const row of await rowsAsSeen(sheet)) {
      if (first.push(row) === HEADER_WITHIN) break;
    }
  } catch (error) {
    fault = error;
  }
  const notes = notesColumn(first);
  const rows = first.map((row) => withoutColumn(row, notes));
  const found = findHeader(rows, vocabulary, oneOfSeveral, sheet.headingBytes);
  if (!found && fault instanceof Error) throw fault;
  return { rows, found, notes };
}
