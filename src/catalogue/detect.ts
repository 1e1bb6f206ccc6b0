import iconv from 'iconv-lite';
import type { Content } from '../common/bytes.js';
import { text, type Text } from '../common/text.js';
import { headOf } from '../xml/decode.js';
import { evidentEncoding } from '../xml/encoding.js';
import { emptyCatalogue, unsupported } from './fault.js';

export type CatalogueFormat = 'xml' | 'csv' | 'xlsx' | 'xls' | 'dbf';

const DBF_VERSIONS = [0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63, 0x83, 0x8b, 0x8e, 0xcb, 0xf5, 0xfb];

/** A DBF has no signature: its first byte is a version, and its first field must make sense. */
function isDbf(head: Buffer): boolean {
  return (
    head.length >= 64 &&
    DBF_VERSIONS.includes(head.readUInt8(0)) &&
    head.readUInt8(2) <= 12 &&
    head.readUInt8(3) <= 31 &&
    head.readUInt16LE(8) >= 65 &&
    head.readUInt8(7) === 0 &&
    head.readUInt16LE(12) === 0 &&
    /[A-Z0]/.test(head.toString('latin1', 43, 44))
  );
}

/** What programs save under a catalogue's name, by how its text begins. */
const LOOKALIKES: readonly (readonly [RegExp, Text])[] = [
  [/^%PDF-/, text(' PDF 文档', 'a PDF document')],
  [/^\{\\rtf/, text(' RTF 文档', 'an RTF document')],
  [/^MIME-Version:/i, text('单个文件网页（MHTML）', 'a web archive (MHTML)')],
  [
    /^<[^]*<(\w+:)?Workbook\s[^>]*urn:schemas-microsoft-com:office:spreadsheet/,
    text(' XML 电子表格 2003', 'an XML Spreadsheet 2003'),
  ],
  [
    /^(<\?xml[^>]*>\s*)?<(!doctype html|html[\s>]|head>|body[\s>]|meta\s|style[\s>]|div[\s>]|table[^>]*>\s*<(tr|thead|tbody|caption|col))/i,
    text('网页（HTML）', 'a web page (HTML)'),
  ],
  [/^(\[\s*)?\{\s*"/, text(' JSON', 'JSON')],
];

/** The format of a catalogue, from its bytes. Throws a CatalogueFault for one that is not read. */
export async function detectFormat(content: Content): Promise<CatalogueFormat> {
  if (content.size === 0) throw emptyCatalogue();
  const head = await headOf(content);
  const start = head.toString('hex', 0, 8);
  if (start.startsWith('504b0304')) return 'xlsx';
  // A compound file, or the bare stream of Excel 2 to 4.
  if (start === 'd0cf11e0a1b11ae1' || /^09(0004|0206|0406|0808|0810)00/.test(start)) return 'xls';
  if (isDbf(head)) return 'dbf';

  const opening = iconv.decode(head, evidentEncoding(head) ?? 'latin1').trimStart();
  const lookalike = LOOKALIKES.find(([pattern]) => pattern.test(opening));
  if (lookalike) throw unsupported(lookalike[1]);
  if (/^<[^<\s]/.test(opening)) return 'xml';
  const controls = opening.match(/[^\P{Cc}\t\n\r\x7f-\x9f]/gu)?.length ?? 0;
  if (controls > 4 && controls * 25 > opening.length) {
    throw unsupported(text('未知的二进制格式', 'binary data of an unknown kind'));
  }
  return 'csv';
}
