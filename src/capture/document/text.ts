import { isAscii, isUtf8 } from 'node:buffer';
import type { ByteSource } from '../../common/bytes.js';
import { excerpt } from '../../common/text.js';
import type { FileFormat } from '../../profiles/record.js';
import { damaged, DECODED, notDecoded, type Condition, type Examination } from '../examination.js';
import { fileFormat } from '../formats.js';
import { hasSignature, lazily } from '../reading.js';

/** Control characters other than the tabs, line ends, page breaks, escapes and DOS end marks of real text. */
const BINARY = /[^\b-\r\cZ\P{Cc}\x7f-\x9f]/u;
const ESCAPE = '\x1b';
/** Without a byte-order mark, only Chinese and ASCII text is taken for UTF-16. */
const EVERYDAY_TEXT = /^[\t\n\r -~\xb7\u2010-\u2027\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]+$/u;
const DECLARED = /^<\?xml[^>]{0,80}encoding=["']([\w-]+)|<meta[^>]{0,120}charset=["']?([\w-]+)/iu;
/** The parser holds a whole comment or CDATA section in memory. */
const LARGEST_XML = 32 * 1024 ** 2;

/** Short strings are freed at once, and the XML parser can be stopped soon after its first error. */
const PIECE_BYTES = 16 * 1024;

const HTML_PUIDS: readonly [doctype: RegExp, version: string, puid: string][] = [
  [/<!DOCTYPE html\s*>/iu, '5', 'fmt/471'],
  [/DTD HTML 4\.01/u, '4.01', 'fmt/100'],
  [/DTD HTML 4\.0/u, '4.0', 'fmt/99'],
  [/DTD XHTML 1\.0/u, 'XHTML 1.0', 'fmt/102'],
  [/DTD XHTML 1\.1/u, 'XHTML 1.1', 'fmt/103'],
];

const loadSaxes = lazily(() => import('saxes'));

/** Undefined where the file does not begin as text in UTF-8, UTF-16, GB18030 or an encoding that it declares. */
export async function examineText(
  source: ByteSource,
  head: Buffer,
  extension: string,
): Promise<Examination | undefined> {
  const whole = head.length === source.size;
  const readings = encodingsOf(head);
  for (const [index, encoding] of readings.entries()) {
    const start = encoding === 'utf-8' && whole ? utf8(head) : decodeStart(head, encoding);
    if (start === undefined || isBinary(start)) continue;
    if (index > 0 && encoding.startsWith('utf-16') && !EVERYDAY_TEXT.test(start)) continue;
    const format = textFormat(start, extension);
    if (whole && encoding === 'utf-8' && format.id !== 'xml') return { format, condition: DECODED };
    // A start in plain ASCII does not show the encoding of the rest.
    const possible =
      encoding === 'utf-8' && (whole || isAscii(head)) ? readings.slice(index, index + 2) : [encoding];
    return { format, condition: await textCondition(source, possible, format.id === 'xml') };
  }
  // Text with a stray byte or a NUL, or in another encoding, is better reported as that than as an unknown format.
  const start = head.toString('latin1');
  const meantAsText = start.startsWith('<?xml') || ['txt', 'csv', 'tsv', 'htm', 'html'].includes(extension);
  if (!meantAsText || isBinary(start.replaceAll('\0', ''))) return undefined;
  return { format: textFormat(start, extension), condition: NOT_TEXT };
}

const NOT_TEXT = damaged(
  '文本中有空字符，或有不符合 UTF-8、UTF-16、GB18030 或其所声明编码的字节',
  'it holds a NUL, or bytes that are not text in UTF-8, UTF-16, GB18030 or the encoding that it declares',
);

function encodingsOf(head: Buffer): string[] {
  if (hasSignature(head, '\xff\xfe')) return ['utf-16le'];
  if (hasSignature(head, '\xfe\xff')) return ['utf-16be'];
  if (hasSignature(head, '\xef\xbb\xbf')) return ['utf-8'];
  const match = head.includes('<') ? DECLARED.exec(head.toString('latin1', 0, 1024)) : null;
  const declared = match?.[1] ?? match?.[2] ?? 'utf-8';
  return ['utf-8', ...(/^(?:utf|gb)/iu.test(declared) ? [] : [declared]), 'gb18030', 'utf-16le', 'utf-16be'];
}

function isBinary(text: string): boolean {
  return BINARY.test(text.replaceAll(ESCAPE, ''));
}

function utf8(bytes: Buffer): string | undefined {
  return isUtf8(bytes) ? bytes.toString() : undefined;
}

function decodeStart(head: Buffer, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(head, { stream: true });
  } catch {
    return undefined;
  }
}

/** Markup is told by its opening. Nothing but the extension tells a table from other text. */
function textFormat(start: string, extension: string): FileFormat {
  const opening = start.trimStart().slice(0, 1024);
  const root = /^(?:<[?!][^<>]*>\s*){0,8}<(svg|!DOCTYPE html|html|head|body)[\s>]/iu.exec(opening)?.[1];
  if (root === 'svg') return fileFormat('svg');
  const namedHtml = (extension === 'html' || extension === 'htm') && start.includes('<');
  if (namedHtml || (root && extension !== 'xml')) {
    const [, version, puid = 'fmt/96'] = HTML_PUIDS.find(([doctype]) => doctype.test(opening)) ?? [];
    return fileFormat('html', { version, puid });
  }
  const declared = /^<\?xml\s+version\s*=\s*["'](1\.[01])/u.exec(opening)?.[1];
  if (declared ?? (extension === 'xml' && opening.startsWith('<'))) {
    const version = declared ?? '1.0';
    return fileFormat('xml', { version, puid: version === '1.0' ? 'fmt/101' : 'fmt/1776' });
  }
  if (extension === 'csv') return fileFormat('csv', { puid: 'x-fmt/18' });
  if (extension === 'tsv') {
    return fileFormat('csv', { name: 'TSV', mediaType: 'text/tab-separated-values', puid: 'x-fmt/13' });
  }
  return fileFormat('text', { puid: 'x-fmt/111' });
}

async function textCondition(source: ByteSource, encodings: string[], isXml: boolean): Promise<Condition> {
  for (const encoding of encodings) {
    const xml = isXml && source.size <= LARGEST_XML ? await xmlChecker() : undefined;
    if (!(await decodesWhole(source, encoding, xml?.write))) continue;
    if (xml) return xml.finish();
    return isXml
      ? notDecoded('XML 文件过大，未检查其语法', 'An XML file is too large to be parsed')
      : DECODED;
  }
  return NOT_TEXT;
}

async function decodesWhole(
  source: ByteSource,
  encoding: string,
  sink?: (text: string) => void,
): Promise<boolean> {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    for await (const chunk of source.stream()) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        const text = decoder.decode(chunk.subarray(at, at + PIECE_BYTES), { stream: true });
        if (text.includes('\0')) return false;
        sink?.(text);
      }
    }
    decoder.decode();
    return true;
  } catch {
    return false;
  }
}

/** Checks that XML is well formed. Nothing that a DOCTYPE names or defines is read. */
async function xmlChecker(): Promise<{ write: (text: string) => void; finish: () => Condition }> {
  const parser = new (await loadSaxes()).SaxesParser();
  let hasDoctype = false;
  let fault: Condition | undefined;
  parser.on('doctype', () => {
    hasDoctype = true;
  });
  parser.on('error', ({ message }) => {
    if (hasDoctype && message.includes('undefined entity')) return;
    fault ??= damaged(
      `第 ${parser.line} 行不符合 XML 语法`,
      `it is not well-formed XML at line ${parser.line} (${excerpt(message)})`,
    );
  });
  return {
    write(text) {
      if (!fault) parser.write(text);
    },
    finish() {
      if (!fault) parser.close();
      return fault ?? DECODED;
    },
  };
}
