import type { Digest } from '../common/digest.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import type { ProcessEvent } from '../profiles/engine/assign.js';
import type { ArchivalRecord, Markers, Origin, RecordFile, Value } from '../profiles/record.js';
import type { RecordVersion } from '../store/versions.js';
import { parseXml, type XmlNode } from '../xml/tree.js';
import { element, lines, xmlDocument, type Xml } from '../xml/write.js';

// record.xml holds all that the index knows of a version, so that the index can be rebuilt from it.

const NAMESPACE = 'urn:archive-gateway:record:1';
const MARKERS = ['access', 'classification', 'declassification'] as const satisfies (keyof Markers)[];

function valueXml({ element: id, name, origin, value, written }: Value): Xml {
  return element('value', { element: id, name, origin, written }, value);
}

function fileXml({ path, size, digest, format }: RecordFile): Xml {
  return element('file', { path, size, digest }, format && element('format', { ...format }));
}

export function writeRecordXml({ record, version, agency, withdrawn, history }: RecordVersion): string {
  const { code, profile, level, fonds, category, year, volume } = record;
  const attributes = { code, version, profile, level, fonds, category, year, volume, agency };
  return xmlDocument(
    element(
      'record',
      { xmlns: NAMESPACE, ...attributes, withdrawn: String(withdrawn) },
      lines(
        record.values.map(valueXml),
        record.groups.map(({ name, file, values }) =>
          element('group', { name, file }, lines(values.map(valueXml))),
        ),
        record.unknown.map(({ name, value }) => element('unknown', { name }, value)),
        MARKERS.map((kind) => record.markers[kind].map((value) => element('marker', { kind }, value))),
        record.files.map(fileXml),
        history.map(({ action, by, byKind, time, reason }) =>
          element('event', { action, by, byKind, time }, reason),
        ),
      ),
    ),
  );
}

function required(node: XmlNode, name: string): string {
  const value = node.attributes.get(name);
  if (value === undefined) throw new Error(`record.xml: <${node.name}> on line ${node.line} has no ${name}`);
  return value;
}

/** The named attributes that are present. */
function optional<K extends string>(node: XmlNode, ...names: K[]): Partial<Record<K, string>> {
  const present = names.filter((name) => node.attributes.has(name));
  return Object.fromEntries(present.map((name) => [name, required(node, name)])) as Partial<
    Record<K, string>
  >;
}

const named = (node: XmlNode, name: string): XmlNode[] =>
  node.children.filter((child) => child.name === name);

function readValues(parent: XmlNode): Value[] {
  return named(parent, 'value').map((node) => ({
    element: required(node, 'element'),
    name: required(node, 'name'),
    value: node.text,
    origin: required(node, 'origin') as Origin,
    ...optional(node, 'written'),
  }));
}

function readFile(node: XmlNode): RecordFile {
  const [format] = named(node, 'format').map((each) => ({
    id: required(each, 'id'),
    name: required(each, 'name'),
    mediaType: required(each, 'mediaType'),
    ...optional(each, 'version', 'puid'),
  }));
  return {
    path: required(node, 'path'),
    size: Number(required(node, 'size')),
    digest: required(node, 'digest') as Digest,
    ...(format && { format }),
  };
}

function readEvent(node: XmlNode): ProcessEvent {
  return {
    action: required(node, 'action') as ProcessEvent['action'],
    by: required(node, 'by'),
    byKind: required(node, 'byKind') as ProcessEvent['byKind'],
    time: required(node, 'time'),
    ...(node.text !== '' && { reason: node.text }),
  };
}

/** Reads a record.xml whose seal has been checked. What was accepted once is read whatever the limits are now. */
export function readRecordXml(xml: string): RecordVersion {
  const root = parseXml(xml, { ...DEFAULT_LIMITS, valueBytes: xml.length * 3 });
  if (root.namespace !== NAMESPACE)
    throw new Error(`record.xml is in the unknown namespace ${root.namespace}`);
  const markers = (kind: keyof Markers): string[] =>
    named(root, 'marker').flatMap((node) => (required(node, 'kind') === kind ? [node.text] : []));
  const record: ArchivalRecord = {
    code: required(root, 'code'),
    profile: required(root, 'profile'),
    level: required(root, 'level') as ArchivalRecord['level'],
    fonds: required(root, 'fonds'),
    category: required(root, 'category'),
    year: required(root, 'year'),
    ...optional(root, 'volume'),
    values: readValues(root),
    groups: named(root, 'group').map((node) => ({
      name: required(node, 'name'),
      values: readValues(node),
      ...optional(node, 'file'),
    })),
    unknown: named(root, 'unknown').map((node) => ({ name: required(node, 'name'), value: node.text })),
    markers: {
      access: markers('access'),
      classification: markers('classification'),
      declassification: markers('declassification'),
    },
    files: named(root, 'file').map(readFile),
  };
  return {
    record,
    version: Number(required(root, 'version')),
    agency: required(root, 'agency'),
    withdrawn: required(root, 'withdrawn') === 'true',
    history: named(root, 'event').map(readEvent),
  };
}
