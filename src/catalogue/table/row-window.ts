import type { RawRecord } from '../../profiles/record.js';

/** All of a small file of up to `whole` cells is held; of a larger one, the last `moving`. */
const HELD_CELLS = { whole: 100_000, moving: 2_000 } as const;
const SMALL_FILE_BYTES = 4 * 1024 ** 2;
const HELD_CHARACTERS = 16 * 1024 ** 2;

/** A record that further rows may yet join. */
export interface Held {
  /** Its folded archival code. Nothing can join a record without one. */
  readonly key: string | undefined;
  readonly first: RawRecord;
  /** The further rows, by what their group columns hold. */
  more?: Map<string, RawRecord>;
}

/** Holds a table's latest records back, in bounded memory, so that the rows of one need not be adjacent. */
export class RowWindow {
  readonly held: Held[] = [];
  // Positions, not records: V8 keeps what a much-changed Map once held until its next full collection.
  readonly #positions = new Map<string, number>();
  #released = 0;
  #cells = 0;
  #characters = 0;
  #mostCells: number;

  constructor(fileBytes: number) {
    // Having seen many rows survive, V8 would put all later ones in its old heap, which slows a large table.
    this.#mostCells = fileBytes > SMALL_FILE_BYTES ? HELD_CELLS.moving : HELD_CELLS.whole;
  }

  latest(key: string): Held | undefined {
    const position = this.#positions.get(key);
    return position === undefined ? undefined : this.held[position - this.#released];
  }

  /** Counts a row that is about to be held, alone or as part of a record. */
  count({ fields }: RawRecord, sign = 1): void {
    this.#cells += sign * fields.length;
    for (const { value } of fields) this.#characters += sign * value.length;
    if (this.#cells > this.#mostCells) this.#mostCells = HELD_CELLS.moving;
  }

  hold(record: Held): void {
    if (record.key !== undefined) this.#positions.set(record.key, this.#released + this.held.length);
    this.held.push(record);
  }

  /** The oldest record, if it need wait no longer or there is no room for it. */
  release(): Held | undefined {
    const oldest = this.held[0];
    const isFull = this.#cells > this.#mostCells || this.#characters > HELD_CHARACTERS;
    if (!oldest || (oldest.key !== undefined && !(isFull && this.held.length > 1))) return undefined;
    if (oldest.key !== undefined && this.latest(oldest.key) === oldest) this.#positions.delete(oldest.key);
    this.held.shift();
    this.#released += 1;
    for (const row of [oldest.first, ...(oldest.more?.values() ?? [])]) this.count(row, -1);
    return oldest;
  }
}
