import iconv from 'iconv-lite';
import { Parser, processors } from 'xml2js';
import { decodeXml } from '../xml/decode.js';
import { guessEncoding } from '../xml/encoding.js';
import { XmlError } from '../xml/error.js';
import { illegalCharacter } from '../xml/write.js';

/** An element, or a run of text, as xml2js gives it. No XML name can clash with these keys. */
export interface Markup {
  readonly '#name': string;
  readonly '#text'?: string;
  readonly '#attributes'?: Readonly<Record<string, string>>;
  readonly '#children'?: readonly Markup[];
}

/** Bytes that cannot be decoded become U+FFFF, so that `repair` finds them in the record that they spoil. */
export function decodeLeniently(body: Buffer): string {
  try {
    return decodeXml(body);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    const head = body.toString('latin1', 0, 200);
    const label = /encoding\s*=\s*["']([\w-]+)/.exec(head)?.[1]?.replace(/^gb.*/i, 'gb18030');
    const encoding = label !== undefined && iconv.encodingExists(label) ? label : guessEncoding(body);
    return iconv.decode(body, encoding).replaceAll('\ufffd', '\uffff');
  }
}

/** The XML without comments, and with CDATA as escaped text: then every `<` in it begins a tag. */
export function plainMarkup(xml: string): string {
  const opening = /<!--|<!\[CDATA\[/g;
  const unclosed = new Set<string>();
  const parts: string[] = [];
  let done = 0;
  for (let found = opening.exec(xml); found; found = opening.exec(xml)) {
    const closing = found[0] === '<!--' ? '-->' : ']]>';
    const end = unclosed.has(closing) ? -1 : xml.indexOf(closing, opening.lastIndex);
    if (end < 0) {
      unclosed.add(closing);
      continue;
    }
    const text = closing === '-->' ? '' : xml.slice(opening.lastIndex, end);
    parts.push(xml.slice(done, found.index), text.replaceAll('&', '&amp;').replaceAll('<', '&lt;'));
    done = opening.lastIndex = end + closing.length;
  }
  return parts.join('') + xml.slice(done);
}

const SUSPECT = /&#(x[0-9a-fA-F]{1,12}|\d{1,12});|[\p{Cc}\p{Cs}\ufffe\uffff]/gu;

/** Replaces the characters that XML cannot hold, and references to them, with U+FFFD. */
export function repair(xml: string): string {
  return xml.replace(SUSPECT, (found, reference: string | undefined) => {
    const point = reference === undefined ? found.charCodeAt(0) : Number(`0${reference}`);
    return point <= 0x10ffff && illegalCharacter(String.fromCodePoint(point)) === undefined
      ? found
      : '\ufffd';
  });
}

export function hasDoctype(plain: string): boolean {
  return /<!(?:DOCTYPE|ENTITY)/i.test(plain);
}

/** The root element, with names stripped of their prefixes. Undefined if the XML is ill-formed. */
export async function parseMarkup(plain: string): Promise<Markup | undefined> {
  if (hasDoctype(plain)) return undefined;
  const parser = new Parser({
    ...{ charkey: '#text', attrkey: '#attributes', childkey: '#children', explicitRoot: false },
    ...{
      explicitChildren: true,
      preserveChildrenOrder: true,
      charsAsChildren: true,
      includeWhiteChars: true,
    },
    tagNameProcessors: [processors.stripPrefix],
  });
  const root = (await parser.parseStringPromise(plain).catch(() => null)) as Markup | null;
  return root ?? undefined;
}

export function childrenOf(parent: Markup | undefined, name: string): Markup[] {
  return parent?.['#children']?.filter((child) => child['#name'] === name) ?? [];
}

export function childOf(parent: Markup | undefined, name: string): Markup | undefined {
  return parent?.['#children']?.find((child) => child['#name'] === name);
}

/** All the text in an element, that of any markup inside it included. */
export function textOf(element: Markup | undefined): string {
  let text = '';
  const waiting = element ? [element] : [];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const children = next['#children'];
    if (children) for (const child of children.toReversed()) waiting.push(child);
    else text += next['#text'] ?? '';
  }
  return text.trim();
}
