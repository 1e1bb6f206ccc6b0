import type { SaxesTag } from 'saxes';
import type { Content } from '../common/bytes.js';
import type { Findings, Place } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import type { RawField, RawRecord } from '../profiles/record.js';
import { decodeXmlStream } from '../xml/decode.js';
import {
  createXmlReader,
  detached,
  isTooLong,
  localName,
  valueTooLong,
  type XmlReader,
} from '../xml/events.js';
import { CHILD_LIMITS, childTooLarge } from '../xml/tree.js';
import { illegalCharacter } from '../xml/write.js';
import { CatalogueFault, emptyCatalogue } from './fault.js';
import { looksRestrictive } from './markings.js';
import { refuseNestedRecords } from './nested-records.js';
import type { CatalogueOptions } from './options.js';

interface OpenElement {
  readonly name: string;
  readonly at: Place;
  readonly attributes: RawField[] | undefined;
  children: RawField[] | undefined;
  text: string;
}

const FOR_XML_ITSELF = /^(xmlns$|xmlns:|xml:|xsi:)/;
const NAMING_ATTRIBUTES = ['name', 'id', '名称', '编号'];
const VALUE_ATTRIBUTES = ['value', '值'];

function attributesOf(tag: SaxesTag, at: Place, options: CatalogueOptions): RawField[] | undefined {
  let fields: RawField[] | undefined;
  for (const name in tag.attributes) {
    const value = tag.attributes[name];
    if (typeof value !== 'string' || FOR_XML_ITSELF.test(name)) continue;
    if (isTooLong(value, options.limits)) throw valueTooLong(tag.name, options.limits, at.line);
    (fields ??= []).push({ name: localName(name), value: detached(value), at });
  }
  return fields;
}

/** `<题名 value="…"/>` and `<field name="题名">…</field>` are values of 题名; any other attribute is a field itself. */
function leafWithAttributes(
  { name, at, text: own, attributes = [] }: OpenElement,
  { profile }: CatalogueOptions,
): RawField[] {
  const among = (names: string[], field: RawField): boolean => names.includes(field.name.toLowerCase());
  const naming = profile.find(name)
    ? undefined
    : attributes.find((field) => among(NAMING_ATTRIBUTES, field) && profile.find(field.value));
  const holding = own.trim() === '' ? attributes.find((field) => among(VALUE_ATTRIBUTES, field)) : undefined;
  const others = attributes.filter((field) => field !== naming && field !== holding);
  if (!naming && !holding && own.trim() === '') return [{ name, value: '', children: others, at }];
  return [{ name: naming?.value ?? name, value: holding?.value ?? detached(own), at }, ...others];
}

function fieldsInside({ attributes, children = [] }: OpenElement): RawField[] {
  return attributes ? [...attributes, ...children] : children;
}

function addField(siblings: RawField[], element: OpenElement, options: CatalogueOptions): void {
  const { name, at } = element;
  if (element.children) {
    if (element.text.trim() !== '') siblings.push({ name, value: detached(element.text), at });
    siblings.push({ name, value: '', children: fieldsInside(element), at });
  } else if (element.attributes) {
    for (const field of leafWithAttributes(element, options)) siblings.push(field);
  } else {
    siblings.push({ name, value: detached(element.text), at });
  }
}

/** Reports a value that stands on the root or among the records, and so describes none of them. */
function reportStray(field: RawField, options: CatalogueOptions, findings: Findings): void {
  const [name, value] = [excerpt(field.name), excerpt(field.value.trim())];
  const report = looksRestrictive(field.value) || options.profile.find(field.name) ? 'error' : 'warning';
  findings[report](
    'catalogue-readable',
    'catalogue.outside-record',
    text(
      `${name} 的值“${value}”不在任何记录之内，未被读取。根元素的每个子元素是一条记录，元数据应写在记录之内，如 <目录><文件><档号>…</档号></文件></目录>。`,
      `The value "${value}" of ${name} lies in no record and was not read. Each child of the root is one record and holds its own values, as in <目录><文件><档号>…</档号></文件></目录>.`,
    ),
    field.at,
  );
}

function recordReader(
  options: CatalogueOptions,
  findings: Findings,
  onRecord: (record: RawRecord) => void,
): XmlReader {
  const { path, limits, profile } = options;
  const open: OpenElement[] = [];
  let recordStart = 0;
  let elements = 0;
  let forbiddenOn: number | undefined;

  function reportForbidden(): void {
    if (forbiddenOn === undefined) return;
    const message = text(
      '此行含有 XML 不允许的字符（控制字符、U+FFFE 等）或字符引用，请将其删除。',
      'This line holds a character or character reference that XML forbids, such as a control character or U+FFFE. Remove it.',
    );
    findings.error('illegal-characters', 'catalogue.illegal-character', message, { path, line: forbiddenOn });
    forbiddenOn = undefined;
  }

  function closeRecord(element: OpenElement): void {
    const { name, at, text: own } = element;
    const fields = fieldsInside(element);
    if (own.trim() !== '') {
      if (fields.length === 0) {
        reportStray({ name, value: own, at }, options, findings);
        return;
      }
      fields.push({ name, value: detached(own), at });
    }
    refuseNestedRecords(name, fields, profile);
    // Database exports put their schema before the rows.
    const isSchema = name === 'schema' && fields.every((field) => !profile.find(field.name));
    if (!isSchema) onRecord({ fields, at });
  }

  function closeRoot({ name, at, text: own, attributes = [] }: OpenElement): void {
    if (own.trim() !== '') reportStray({ name, value: own, at }, options, findings);
    for (const field of attributes) {
      if (looksRestrictive(field.value)) reportStray(field, options, findings);
    }
  }

  const reader: XmlReader = createXmlReader(
    {
      open(tag, line) {
        reportForbidden();
        const parent = open[open.length - 1];
        if (parent && !parent.children) {
          parent.children = [];
          parent.text = parent.text.trim();
        }
        const record = open[1];
        if (!record) [recordStart, elements] = [reader.position, 0];
        else if (
          ++elements > CHILD_LIMITS.elements ||
          reader.position - recordStart > CHILD_LIMITS.characters
        ) {
          const { zh, en } = childTooLarge(record.name, line).text;
          throw new CatalogueFault('catalogue.too-large', zh, en, record.at);
        }
        const at = { path, line };
        open.push({
          name: localName(tag.name),
          at,
          attributes: attributesOf(tag, at, options),
          children: undefined,
          text: '',
        });
      },
      text(value) {
        const element = open[open.length - 1];
        if (!element || (element.children && value.trim() === '')) return;
        element.text += value;
        // In a value the engine reports it, and can name the element and the record.
        if (forbiddenOn !== undefined && open.length > 2 && illegalCharacter(value)) forbiddenOn = undefined;
        if (isTooLong(element.text, limits)) throw valueTooLong(element.name, limits, element.at.line);
      },
      close() {
        reportForbidden();
        const element = open.pop();
        if (!element) return;
        if (open.length === 0) closeRoot(element);
        else if (open.length === 1) closeRecord(element);
        else addField(open[open.length - 1]?.children ?? [], element, options);
      },
      forbiddenCharacter(line) {
        forbiddenOn ??= line;
      },
    },
    limits,
  );
  return reader;
}

/** Each child of the root is a record, whatever it is called. Namespaces are ignored. */
export async function* readXmlRecords(
  content: Content,
  options: CatalogueOptions,
  findings: Findings,
): AsyncGenerator<RawRecord> {
  const ready: RawRecord[] = [];
  let count = 0;
  const reader = recordReader(options, findings, (record) => ready.push(record));
  for await (const piece of decodeXmlStream(content, options.encoding)) {
    try {
      reader.write(piece);
    } finally {
      // The records before a fault are still checked, so that one run reports all it can.
      count += ready.length;
      for (const record of ready.splice(0)) yield record;
    }
  }
  reader.end();
  if (count === 0) throw emptyCatalogue();
}
