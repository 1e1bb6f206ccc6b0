import type { Profile } from '../../profiles/profile.js';
import type { RawField, RawRecord } from '../../profiles/record.js';
import { occurrencesOf } from '../occurrences.js';
import { type Column, columnFor } from './columns.js';

export interface FlatCell extends Column {
  readonly value: string;
  readonly line: number | undefined;
}

/** A second value of an element has a second column with the same heading. */
function cellsOf(profile: Profile, fields: readonly RawField[], group?: string): FlatCell[] {
  const counts = new Map<string, number>();
  return fields.map(({ name, value, at }) => {
    const element = profile.find(name);
    const column = element
      ? columnFor(profile, element, group)
      : { key: `<${name}>`, heading: name, order: profile.elements.length };
    const count = (counts.get(column.key) ?? 0) + 1;
    counts.set(column.key, count);
    return {
      ...column,
      key: count === 1 ? column.key : `${column.key} ${count}`,
      value: value.trim(),
      line: at.line,
    };
  });
}

/** Lays a record out in rows: each has the record's own values, and row n has occurrence n of each group. */
export function flatten(profile: Profile, record: RawRecord): FlatCell[][] {
  const { own, groups } = occurrencesOf(profile, record);
  const shared = cellsOf(profile, own);
  const rows = [[...shared]];
  const counts = new Map<string, number>();
  for (const { group, fields } of groups) {
    const index = counts.get(group) ?? 0;
    counts.set(group, index + 1);
    rows[index] = (rows[index] ?? shared).concat(cellsOf(profile, fields, group));
  }
  return rows;
}
