/** Well-formed XML. Only this module makes it, so a plain string is always escaped on its way in. */
export class Xml {
  readonly source: string;

  private constructor(source: string) {
    this.source = source;
  }

  /** Takes XML that the gateway wrote, or has parsed and written again. Never a user's text. */
  static trusted(source: string): Xml {
    return new Xml(source);
  }

  toString(): string {
    return this.source;
  }
}

export type XmlChild = Xml | string | number | undefined | false | readonly XmlChild[];
export type XmlAttributes = Readonly<Record<string, string | number | undefined>>;

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

const ILLEGAL = String.raw`[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]`;
const ANY_ILLEGAL = new RegExp(ILLEGAL, 'u');
const IN_TEXT = new RegExp(String.raw`[&<>\r]|${ILLEGAL}`, 'gu');
const IN_ATTRIBUTE = new RegExp(String.raw`[&<"\t\n\r]|${ILLEGAL}`, 'gu');
const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};
const escape = (character: string): string => ESCAPES[character] ?? '\ufffd';

/** The first character that XML 1.0 cannot hold, if there is one. */
export function illegalCharacter(value: string): string | undefined {
  return ANY_ILLEGAL.exec(value)?.[0];
}

export function escapeText(value: string): string {
  return value.replace(IN_TEXT, escape);
}

export function escapeAttribute(value: string): string {
  return value.replace(IN_ATTRIBUTE, escape);
}

function render(child: XmlChild): string {
  if (child === undefined || child === false) return '';
  if (child instanceof Xml) return child.source;
  if (typeof child === 'object') return child.map(render).join('');
  return escapeText(String(child));
}

export function startTag(name: string, attributes: XmlAttributes = {}): string {
  let tag = `<${name}`;
  for (const key in attributes) {
    const value = attributes[key];
    if (value !== undefined) tag += ` ${key}="${escapeAttribute(String(value))}"`;
  }
  return `${tag}>`;
}

/**
 * An element. Escapes and end tags are those of Canonical XML, so the result is canonical when namespace
 * declarations come first and the other attributes in alphabetical order. A character that XML cannot hold
 * becomes U+FFFD.
 */
export function element(name: string, attributes: XmlAttributes, ...children: XmlChild[]): Xml {
  return Xml.trusted(`${startTag(name, attributes)}${render(children)}</${name}>`);
}

/** An element that holds text, or nothing where there is no value. */
export function leaf(name: string, value: string | number | undefined): Xml | undefined {
  return value === undefined || value === '' ? undefined : element(name, {}, value);
}

/** Children set one to a line, for documents that people read. */
export function lines(...children: XmlChild[]): Xml {
  const flat = (child: XmlChild): string[] =>
    Array.isArray(child) ? child.flatMap(flat) : [render(child)].filter((line) => line !== '');
  return Xml.trusted(`\n${flat(children).join('\n')}\n`);
}

export function xmlDocument(root: Xml): string {
  return `${XML_DECLARATION}${root.source}\n`;
}
