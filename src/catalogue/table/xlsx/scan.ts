import type { Limits } from '../../../common/limits.js';
import { excerpt, text } from '../../../common/text.js';
import { decodeXmlStream } from '../../../xml/decode.js';
import { XmlError } from '../../../xml/error.js';
import { createXmlReader, localName } from '../../../xml/events.js';
import { damaged, tooLarge } from '../../fault.js';
import type { Parts } from './parts.js';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Elements go by their local names, so that the strict and the transitional namespaces read alike. */
export interface PartHandlers {
  open(name: string, attributes: Attributes, parent: string | undefined): void;
  /** The text of a `v`, or of a `t` that is not a phonetic guide. */
  value?(value: string): void;
  close?(name: string): void;
}

/** Parses a part, and pauses after each piece so that the caller can pass on what the handlers gathered. */
export async function* scanPart(
  parts: Parts,
  part: string,
  limits: Limits,
  handlers: PartHandlers,
): AsyncGenerator<void> {
  const names: string[] = [];
  const reader = createXmlReader(
    {
      open(tag) {
        const name = localName(tag.name);
        handlers.open(name, tag.attributes as Attributes, names[names.length - 1]);
        names.push(name);
      },
      text(value) {
        const name = names[names.length - 1];
        if (name === 'v' || (name === 't' && names[names.length - 2] !== 'rPh')) handlers.value?.(value);
      },
      close() {
        const name = names.pop() ?? '';
        handlers.close?.(name);
      },
    },
    limits,
  );
  try {
    for await (const piece of decodeXmlStream(parts.open(part), 'utf-8')) {
      reader.write(piece);
      yield;
    }
    reader.end();
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    if (error.reason !== 'value-too-long') throw damaged('XLSX', `${excerpt(part)}: ${error.reason}`);
    throw tooLarge(text('一个单元格的字节数', 'The size of one cell'), limits.valueBytes);
  }
}

/** Parses a part whose content will be kept in memory, unless it is larger than `mebibytes`. */
export async function readPart(
  parts: Parts,
  part: string,
  limits: Limits,
  mebibytes: number,
  handlers: PartHandlers,
): Promise<void> {
  if (parts.open(part).size > mebibytes * 1024 ** 2) {
    throw tooLarge(
      text(`工作簿中 ${excerpt(part)} 的大小`, `The size of ${excerpt(part)} in the workbook`),
      `${mebibytes} MiB`,
    );
  }
  const scan = scanPart(parts, part, limits, handlers);
  while (!(await scan.next()).done);
}

/** Text with the escapes of ECMA-376 part 1, 22.9.2.19 undone: `_x000D_` is a carriage return. */
export function unescapeText(value: string): string {
  return value.includes('_x')
    ? value.replace(/_x([\dA-Fa-f]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    : value;
}

export function isTrue(attribute: string | undefined): boolean {
  return attribute === '1' || attribute === 'true';
}
