import type { DataField, MarcRecord } from './marc.js';

const [SUBFIELD, FIELD_END, RECORD_END] = ['\x1f', '\x1e', '\x1d'];
const LEADER_BYTES = 24;
const DIRECTORY_ENTRY_BYTES = 12;
/** The leader gives a record's length in five digits. */
const RECORD_BYTES = 99_999;
/** The directory gives a field's length in four, and this leaves room for indicators and fixed subfields. */
const VALUE_BYTES = 9_950;

type Field = readonly [tag: string, bytes: Buffer];

const fieldOf = (tag: string, content: string): Field => [tag, Buffer.from(`${content}${FIELD_END}`)];
const costOf = ([, bytes]: Field): number => DIRECTORY_ENTRY_BYTES + bytes.length;

const SHORTENED = fieldOf(
  '500',
  `  ${SUBFIELD}a因 ISO 2709 的长度限制，本记录有删节。Shortened to fit the length limit of ISO 2709.`,
);

/** A value in pieces that each fit a field, cut between characters. Control characters become spaces. */
function piecesOf(value: string): string[] {
  const bytes = Buffer.from(value.replace(/\p{Cc}+/gu, ' '));
  const pieces: string[] = [];
  for (let start = 0, end; start < bytes.length; start = end) {
    end = Math.min(start + VALUE_BYTES, bytes.length);
    while (((bytes[end] ?? 0) & 0xc0) === 0x80) end -= 1;
    pieces.push(bytes.toString('utf8', start, end));
  }
  return pieces;
}

/** A long value runs on in further fields of its tag; a title, whose field does not repeat, in 246. */
function fieldsOf({ tag, indicators, subfields: [[code, value], ...fixed] }: DataField): Field[] {
  const rest = fixed.map((subfield) => `${SUBFIELD}${subfield.join('')}`).join('');
  return piecesOf(value).map((piece, index) => {
    const content = `${SUBFIELD}${code}${piece}${rest}`;
    return tag === '245' && index > 0 ? fieldOf('246', `3 ${content}`) : fieldOf(tag, indicators + content);
  });
}

/** Keeps the first field of every tag, then the second of each, and so on while there is room. */
function shorten(fields: readonly Field[], room: number): Field[] {
  const seen = new Map<string, number>();
  const ranked = fields.map((field) => {
    const [tag] = field;
    const rank = seen.get(tag) ?? 0;
    seen.set(tag, rank + 1);
    return { field, rank: tag === '245' || tag.startsWith('00') ? -1 : rank };
  });
  const kept = new Set<Field>();
  let left = room - costOf(SHORTENED);
  for (const { field } of ranked.sort((a, b) => a.rank - b.rank || costOf(a.field) - costOf(b.field))) {
    if (costOf(field) > left) continue;
    left -= costOf(field);
    kept.add(field);
  }
  return [...fields.filter((field) => kept.has(field)), SHORTENED].sort(([a], [b]) => Number(a) - Number(b));
}

const digits = (value: number, width: number): string => String(value).padStart(width, '0');

/** A record in the exchange structure of ISO 2709, in UTF-8. */
export function iso2709({ leader, controls, fields }: MarcRecord): Buffer {
  const all = [
    ...controls.map(([tag, value]) => fieldOf(tag, piecesOf(value)[0] ?? '')),
    ...fields.flatMap(fieldsOf),
  ];
  const room = RECORD_BYTES - LEADER_BYTES - FIELD_END.length - RECORD_END.length;
  const kept = all.reduce((sum, field) => sum + costOf(field), 0) > room ? shorten(all, room) : all;

  let directory = '';
  let offset = 0;
  for (const [tag, bytes] of kept) {
    directory += `${tag}${digits(bytes.length, 4)}${digits(offset, 5)}`;
    offset += bytes.length;
  }
  const base = LEADER_BYTES + directory.length + FIELD_END.length;
  const length = base + offset + RECORD_END.length;
  const head = `${digits(length, 5)}${leader.slice(5, 12)}${digits(base, 5)}${leader.slice(17)}${directory}${FIELD_END}`;
  return Buffer.concat([Buffer.from(head), ...kept.map(([, bytes]) => bytes), Buffer.from(RECORD_END)]);
}
