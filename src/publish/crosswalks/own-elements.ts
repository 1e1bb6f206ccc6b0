import type { Element, Profile } from '../../profiles/profile.js';
import type { Value } from '../../profiles/record.js';
import { element, lines, xmlDocument, type Xml, type XmlChild } from '../../xml/write.js';
import type { Description } from './description.js';
import { schemaLocation } from './schema-location.js';

export function ownNamespace(profile: Profile): string {
  return `urn:archive-gateway:profile:${encodeURIComponent(profile.id)}:1`;
}

export function ownSchemaUrl(profile: Profile, baseUrl: string): string {
  return `${baseUrl}/schemas/profiles/${encodeURIComponent(profile.id)}.xsd`;
}

/** The elements of a profile that can hold a published value. */
export function publishedElements(profile: Profile): Element[] {
  return profile.elements.filter(({ publishable, type }) => publishable && type !== 'container');
}

function valuesXml(values: readonly Value[]): Xml[] {
  return values.map(({ element: id, name, value }) => element('element', { id, name }, value));
}

/** A record's published elements, under their numbers in its own standard. */
export function ownElements({ profile, record }: Description, baseUrl: string): Xml {
  const namespace = ownNamespace(profile);
  const { code, level } = record;
  return element(
    'record',
    { xmlns: namespace, ...schemaLocation(namespace, ownSchemaUrl(profile, baseUrl)), code, level },
    valuesXml(record.values),
    record.groups.map(({ name, values }) => element('group', { name }, valuesXml(values))),
  );
}

const MANY = { minOccurs: 0, maxOccurs: 'unbounded' };

const note = (words: string): Xml => element('xs:annotation', {}, element('xs:documentation', {}, words));
const attribute = (name: string): Xml =>
  element('xs:attribute', { name, type: 'xs:string', use: 'required' });

function listedAttribute(name: string, values: readonly (readonly [value: string, meaning?: string])[]): Xml {
  const choices = values.map(([value, meaning]) =>
    element('xs:enumeration', { value }, meaning !== undefined && note(meaning)),
  );
  const type = element('xs:simpleType', {}, element('xs:restriction', { base: 'xs:string' }, lines(choices)));
  return element('xs:attribute', { name, use: 'required' }, type);
}

function container(children: XmlChild, ...attributes: Xml[]): Xml {
  return element('xs:complexType', {}, lines(element('xs:sequence', {}, lines(children)), attributes));
}

/** The XSD of `ownElements`. */
export function ownSchema(profile: Profile): string {
  const namespace = ownNamespace(profile);
  const ids = listedAttribute(
    'id',
    publishedElements(profile).map(({ id, name, nameEn }) => [id, `${name} (${nameEn})`]),
  );
  const text = element('xs:extension', { base: 'xs:string' }, lines(ids, attribute('name')));
  const values = element('xs:element', { name: 'element', type: 'value', ...MANY });
  const groups = element('xs:element', { name: 'group', ...MANY }, container(values, attribute('name')));
  const record = container(
    [values, groups],
    attribute('code'),
    listedAttribute('level', [['volume'], ['item']]),
  );
  return xmlDocument(
    element(
      'xs:schema',
      {
        'xmlns:xs': 'http://www.w3.org/2001/XMLSchema',
        xmlns: namespace,
        targetNamespace: namespace,
        elementFormDefault: 'qualified',
      },
      lines(
        note(`${profile.name.zh} (${profile.name.en})`),
        element('xs:element', { name: 'record' }, record),
        element('xs:complexType', { name: 'value' }, element('xs:simpleContent', {}, text)),
      ),
    ),
  );
}
