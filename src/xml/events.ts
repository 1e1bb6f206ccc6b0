import { SaxesParser, type SaxesTag } from 'saxes';
import type { Limits } from '../common/limits.js';
import { excerpt, text } from '../common/text.js';
import { PIECE } from './encoding.js';
import { XmlError } from './error.js';
import { illegalCharacter } from './write.js';

export interface XmlHandlers {
  /** `line` is where the start tag begins. */
  open(tag: SaxesTag, line: number): void;
  text(value: string): void;
  close(): void;
  /** Where given, a character that XML forbids is reported here and stays in its value, and reading goes on. */
  forbiddenCharacter?(line: number): void;
}

export interface XmlReader {
  write(chunk: string): void;
  end(): void;
  readonly line: number;
  /** How many characters have been read. */
  readonly position: number;
}

export function valueTooLong(name: string, limits: Limits, line?: number): XmlError {
  return new XmlError(
    'value-too-long',
    text(
      `元素 <${excerpt(name)}> 中的一个值超过 ${limits.valueBytes} 字节的上限。请缩短该值，长文应作为文件提交。`,
      `A value in <${excerpt(name)}> is longer than the limit of ${limits.valueBytes} bytes. Shorten it; send a long text as a file.`,
    ),
    line,
  );
}

export function isTooLong(value: string, limits: Limits): boolean {
  return value.length * 3 > limits.valueBytes && Buffer.byteLength(value) > limits.valueBytes;
}

/** A copy of a parsed value. In V8 a substring keeps alive the whole piece that it was cut from. */
export function detached(value: string): string {
  return value.length < 13 ? value : ` ${value}`.slice(1);
}

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function doctypeRefused(line: number): XmlError {
  return new XmlError(
    'doctype',
    text(
      'XML 中不允许有 DOCTYPE 声明，请将其删除。',
      'The XML has a DOCTYPE, which is not allowed. Remove it.',
    ),
    line,
  );
}

function tooDeep(limits: Limits, line: number): XmlError {
  return new XmlError(
    'too-deep',
    text(
      `XML 元素的嵌套超过 ${limits.xmlDepth} 层的上限。`,
      `XML elements are nested deeper than the limit of ${limits.xmlDepth}.`,
    ),
    line,
  );
}

const ADVICE = [
  [/entity/, text('值中的 & 应写作 &amp;。', 'In a value, write & as &amp;.')],
  [/close tag|closing tag/, text('结束标签应与开始标签一致。', 'An end tag must match its start tag.')],
  [
    /unclosed|unexpected end/,
    text(
      '文件可能不完整，或值中的 & 未写作 &amp;。',
      'The file may be cut short, or a value has & for &amp;.',
    ),
  ],
  [/in (tag|attribute) name|without value/, text('值中的 < 应写作 &lt;。', 'In a value, write < as &lt;.')],
  [/disallowed character\./, text('请删除其中的控制字符。', 'Remove the control character.')],
  [/root/, text('全部内容应位于唯一的根元素之内。', 'Everything must lie inside one root element.')],
] as const;

function malformed(message: string, line: number): XmlError {
  const detail = excerpt(message.replace(/\.$/, ''));
  const advice = ADVICE.find(([pattern]) => pattern.test(message))?.[1] ?? text('', '');
  return new XmlError(
    'malformed',
    text(
      `XML 格式有误（${detail}）。${advice.zh}`,
      `The XML is not well-formed (${detail}). ${advice.en}`.trim(),
    ),
    line,
  );
}

/** saxes leaves a reference to a forbidden character as it was written. */
function resolveForbidden(value: string): string {
  return value.replace(/&#(x[\da-f]{1,4}|\d{1,5});/gi, (reference, number: string) => {
    const character = String.fromCodePoint(Number(`0${number}`));
    return illegalCharacter(character) === undefined ? reference : character;
  });
}

/** A parser with the gateway's guards: no DOCTYPE, a bounded depth, and nothing buffered far past the value limit. */
export function createXmlReader(handlers: XmlHandlers, limits: Limits, namespaces = false): XmlReader {
  const parser = new SaxesParser({ xmlns: namespaces, position: false });
  // A character reference takes up to eight times the room of the byte that it stands for.
  const mostBuffered = limits.valueBytes * 8 + PIECE;
  const names: string[] = [];
  let prolog: string | undefined = '';
  let written = 0;
  let lastEvent = 0;
  let tagLine = 1;
  let unresolved = false;

  const onText = (value: string): void => {
    lastEvent = written;
    if (names.length > 0) handlers.text(unresolved ? resolveForbidden(value) : value);
    unresolved = false;
  };
  parser.on('text', onText);
  parser.on('cdata', onText);
  parser.on('opentagstart', () => {
    tagLine = parser.column === 0 ? parser.line - 1 : parser.line;
  });
  parser.on('opentag', (tag) => {
    lastEvent = written;
    prolog = undefined;
    if (names.push(tag.name) > limits.xmlDepth) throw tooDeep(limits, tagLine);
    handlers.open(tag, tagLine);
  });
  parser.on('closetag', () => {
    lastEvent = written;
    names.pop();
    handlers.close();
  });
  parser.on('doctype', (body) => {
    throw doctypeRefused(parser.line - body.split('\n').length + 1);
  });
  parser.on('error', ({ message }) => {
    if (message.includes('doctype')) throw doctypeRefused(parser.line);
    const reference = message === 'malformed character entity.';
    if (!handlers.forbiddenCharacter || !(reference || message === 'disallowed character.')) {
      throw malformed(message, /entity|unclosed/.test(message) ? tagLine : parser.line);
    }
    unresolved ||= reference;
    handlers.forbiddenCharacter(parser.line);
  });

  return {
    write(chunk) {
      for (let at = 0; at < chunk.length; at += PIECE) {
        const piece = chunk.slice(at, at + PIECE);
        if (prolog !== undefined) prolog += piece;
        written += piece.length;
        parser.write(piece);
        if (written - lastEvent <= mostBuffered) continue;
        if (prolog?.includes('<!DOCTYPE')) throw doctypeRefused(tagLine);
        throw valueTooLong(names.at(-1) ?? '?xml', limits, tagLine);
      }
    },
    end: () => void parser.close(),
    get line() {
      return parser.line;
    },
    get position() {
      return written;
    },
  };
}
