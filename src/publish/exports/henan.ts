import { writeDbf } from '../../catalogue/write/dbf.js';
import { GatewayError } from '../../common/errors.js';
import type { Element, Profile } from '../../profiles/profile.js';
import type { Description } from '../crosswalks/description.js';
import type { Selection } from './selection.js';
import { cellsOf } from './table.js';

/** A field of the Henan structure from a record of another profile: by role, else by name. */
function valueFor(field: Element, description: Description, cells: ReadonlyMap<string, string>): string {
  const { profile, record } = description;
  if (field.roles.includes('category')) return record.category;
  if (field.roles.includes('year')) return record.year === 'unknown' ? '' : record.year;
  // A count goes without its unit here, so it is taken from its element.
  const byRole = field.roles.flatMap((role) => (role === 'extent' ? [] : description.get(role)));
  if (byRole.length > 0) return byRole.join('；');
  const namesakes = [field.name, ...field.aliases].map((name) => cells.get(profile.find(name)?.id ?? ''));
  return namesakes.find((value) => value !== undefined) ?? '';
}

async function* rowsOf(
  selection: Selection,
  structure: Profile,
): AsyncGenerator<ReadonlyMap<string, string>> {
  const fields = structure.elements.filter(({ publishable }) => publishable);
  for await (const description of selection.records()) {
    const cells = cellsOf(description.record);
    if (description.profile === structure) yield cells;
    else yield new Map(fields.map((field) => [field.id, valueFor(field, description, cells)]));
  }
}

/**
 * A DBF table in one of the Henan structures. A value is cut to its field, except the archival code: cut short,
 * it would name another record, so its field is widened to `codeBytes` where that is longer.
 */
export function henanTable(
  selection: Selection,
  structure: Profile | undefined,
  codeBytes: number,
): AsyncIterable<Buffer> {
  if (!structure) {
    throw new GatewayError(
      'unavailable',
      '未安装河南目录结构的元数据方案。',
      'The profiles of the Henan structures are not installed.',
    );
  }
  const elements = structure.elements.map((field) =>
    field.roles.includes('code') ? { ...field, length: Math.max(field.length ?? 0, codeBytes) } : field,
  );
  return writeDbf({ ...structure, elements }, rowsOf(selection, structure));
}
