import { type Cell, type Merge, MOST_COLUMNS, type Row, type Sheet } from './sheet.js';

async function* fillMerges(
  rows: AsyncIterable<Row> | Iterable<Row>,
  merges: readonly Merge[],
): AsyncGenerator<Row> {
  const waiting = merges.toSorted((a, b) => b.top - a.top);
  const covering: ({ readonly merge: Merge; readonly cell: Cell } | undefined)[] = [];
  for await (const row of rows) {
    for (let merge = waiting.at(-1); merge && merge.top <= row.number; merge = waiting.at(-1)) {
      waiting.pop();
      const cell = merge.top === row.number ? row.cells[merge.left] : undefined;
      if (!cell) continue;
      const cover = { merge, cell };
      for (let column = merge.left; column <= Math.min(merge.right, MOST_COLUMNS - 1); column++)
        covering[column] = cover;
    }
    const cells = [...row.cells];
    covering.forEach((cover, column) => {
      // A value that a program left under a merged cell is kept: it might be an access marker.
      if (!cover || cover.merge.bottom < row.number || cells[column]) return;
      cells[column] = { ...cover.cell, from: column > cover.merge.left ? 'left' : 'above' };
    });
    yield { ...row, cells };
  }
}

/** A sheet's rows, with each merged cell's value in every cell that it covers. */
export async function rowsAsSeen(sheet: Sheet): Promise<AsyncIterable<Row> | Iterable<Row>> {
  const merges = (await sheet.merges?.()) ?? [];
  return merges.length === 0 ? sheet.rows() : fillMerges(sheet.rows(), merges);
}
