import type { Content } from '../../common/bytes.js';
import { type Encoding, encodingNamed, isChineseUtf8, PIECE } from '../../xml/encoding.js';
import { CatalogueFault, damaged } from '../fault.js';
import type { FileOptions } from '../options.js';
import { type Cell, isBlank, MOST_COLUMNS, type Row, type Sheet, tooManyColumns } from './sheet.js';

// dbffile reads only from a path, and a catalogue is a stream inside a package. It also cannot tell a value that
// was cut inside a character. The format is dBASE III's, with the field types that FoxPro added.

interface Field {
  readonly name: Buffer;
  readonly type: string;
  readonly offset: number;
  readonly length: number;
}

interface Layout {
  readonly count: number;
  readonly headerBytes: number;
  readonly recordBytes: number;
  readonly fields: readonly Field[];
}

const DELETED = 0x2a;
const END_OF_FIELDS = 0x0d;
const BIG5_CODE_PAGES = [0x4f, 0x78];
const JULIAN_DAY_OF_1970 = 2_440_588;

function layoutOf(head: Buffer): Layout {
  const headerBytes = head.readUInt16LE(8);
  const recordBytes = head.readUInt16LE(10);
  if (head.length < headerBytes) throw damaged('DBF', `header: ${head.length} / ${headerBytes} bytes`);
  const fields: Field[] = [];
  let offset = 1;
  for (let at = 32; at + 32 <= headerBytes && head[at] !== END_OF_FIELDS; at += 32) {
    const type = head.toString('latin1', at + 11, at + 12);
    // Clipper and FoxPro keep the high byte of a long text field's length where the decimals would be.
    const long = head.readUInt16LE(at + 16);
    const length = type === 'C' && offset + long <= recordBytes ? long : head.readUInt8(at + 16);
    const name = head.subarray(at, at + 11);
    // Type 0 is Visual FoxPro's own field of null flags.
    if (type !== '0')
      fields.push({ name: name.subarray(0, name.includes(0) ? name.indexOf(0) : 11), type, offset, length });
    offset += length;
  }
  if (offset !== recordBytes) throw damaged('DBF', `record: ${offset} / ${recordBytes} bytes`);
  if (fields.length > MOST_COLUMNS) throw tooManyColumns({ row: 1 });
  return { count: head.readUInt32LE(4), headerBytes, recordBytes, fields };
}

function textCell(bytes: Buffer, decoder: TextDecoder): Cell | undefined {
  // What follows a NUL is padding, or what the field held before.
  let end = bytes.includes(0) ? bytes.indexOf(0) : bytes.length;
  while (end > 0 && bytes[end - 1] === 0x20) end -= 1;
  const whole = decoder.decode(bytes.subarray(0, end), { stream: true });
  const isCut = decoder.decode() !== '';
  if (whole.includes('\ufffd')) return { text: whole, fault: 'undecodable' };
  if (isCut) return { text: whole, fault: 'cut-character' };
  return isBlank(whole) ? undefined : { text: whole };
}

function dateTimeCell(bytes: Buffer): Cell | undefined {
  const seconds = Math.round(bytes.readInt32LE(4) / 1000);
  const time = new Date(((bytes.readInt32LE(0) - JULIAN_DAY_OF_1970) * 86_400 + seconds) * 1000);
  const year = time.getUTCFullYear();
  return year >= 1 && year <= 9999 ? { text: time.toISOString().slice(0, 19), kind: 'date' } : undefined;
}

function numberCell(number: number | string): Cell | undefined {
  return number === '' ? undefined : { text: String(number), kind: 'number' };
}

function cellOf({ type, length }: Field, bytes: Buffer, decoder: TextDecoder): Cell | undefined {
  if (type === 'C') return textCell(bytes, decoder);
  if (type === 'V') {
    // A varying field that is not full keeps its length in its last byte.
    const used = bytes.at(-1) ?? 0;
    const padded = used < length && bytes.subarray(used, -1).every((byte) => byte === 0 || byte === 0x20);
    return textCell(padded && (used < 0x20 || used < length - 1) ? bytes.subarray(0, used) : bytes, decoder);
  }
  if (type === 'I' && length === 4) return numberCell(bytes.readInt32LE());
  if (type === 'B' && length === 8) return numberCell(bytes.readDoubleLE());
  if (type === 'Y' && length === 8) return numberCell(Number(bytes.readBigInt64LE()) / 10_000);
  if (type === 'T' && length === 8) return dateTimeCell(bytes);

  const plain = bytes.toString('latin1').replace(/[\0 ]/g, '');
  if (type === 'N' || type === 'F') return numberCell(plain === '.' ? '' : plain);
  if (type === 'L')
    return /^[TYFN]$/i.test(plain) ? { text: /[TY]/i.test(plain) ? 'TRUE' : 'FALSE' } : undefined;
  if (/^0*$/.test(plain) && !(length === 4 && bytes.readUInt32LE() % 0x20202020 !== 0)) return undefined;
  if (type === 'D') return { text: plain.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'), kind: 'date' };
  return { text: '', fault: 'memo' };
}

/** Rows are numbered as a spreadsheet program shows a DBF: the field names are row 1, and deleted rows do not count. */
async function* readRows(content: Content, layout: Layout, encoding: Encoding): AsyncGenerator<Row> {
  const { count, recordBytes, fields } = layout;
  const decoder = new TextDecoder(encoding);
  // A name that was cut inside a character is matched by what is left of it.
  yield { number: 1, cells: fields.map(({ name }) => ({ text: textCell(name, decoder)?.text ?? '' })) };
  let pending: Buffer = Buffer.alloc(0);
  let at = layout.headerBytes;
  let seen = 0;
  let number = 1;
  for await (const chunk of content.stream()) {
    pending = Buffer.concat([pending, chunk]);
    for (; at + recordBytes <= pending.length; at += recordBytes) {
      const record = pending.subarray(at, at + recordBytes);
      if (seen === count) {
        if (record[0] !== 0x20) return;
        throw wrongCount(count, '>');
      }
      seen += 1;
      if (record[0] === DELETED) continue;
      number += 1;
      const cells = fields.map((field) =>
        cellOf(field, record.subarray(field.offset, field.offset + field.length), decoder),
      );
      if (cells.some(Boolean)) yield { number, cells };
    }
    const used = Math.min(at, pending.length);
    pending = pending.subarray(used);
    at -= used;
  }
  if (seen < count) throw wrongCount(count, seen);
}

function wrongCount(declared: number, found: number | '>'): CatalogueFault {
  return new CatalogueFault(
    'catalogue.damaged',
    `DBF 文件头记载有 ${declared} 条记录，实际${found === '>' ? '更多' : `只有 ${found} 条`}：文件不完整或未正常关闭。请重新导出。`,
    `The DBF's header counts ${declared} records, but it holds ${found === '>' ? 'more' : found}: the file is cut short or was not closed properly. Export it again.`,
  );
}

export async function openDbf(content: Content, options: FileOptions): Promise<Sheet> {
  let head: Buffer = Buffer.alloc(0);
  for await (const chunk of content.stream()) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= 4 * PIECE) break;
  }
  const layout = layoutOf(head);
  // The code page byte is often 0, or left as a template had it, so it is believed only for Big5.
  let encoding: Encoding = BIG5_CODE_PAGES.includes(head.readUInt8(29)) ? 'big5' : 'gb18030';
  if (options.encoding !== undefined) encoding = encodingNamed(options.encoding);
  else if (isChineseUtf8(head.subarray(layout.headerBytes, 4 * PIECE))) encoding = 'utf-8';
  return { headingBytes: 10, rows: () => readRows(content, layout, encoding) };
}
