import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import type { XmlNode } from '../xml/tree.js';
import { Fields } from './manifest-fields.js';
import {
  HEADER_FIELDS,
  MANIFEST_NAME,
  PACKAGE_NAMESPACE,
  type CommitHeader,
  type FileReference,
  type Header,
  type Manifest,
  type RecordHeader,
  type TransferHeader,
} from './manifest.js';

/** The element that heads each kind of package. */
export const HEADER_OF = {
  submission: 'transfer',
  record: 'record',
  export: 'record',
  transfer: 'commit',
  revision: 'commit',
} as const;

export function reportUnknown(node: XmlNode, findings: Findings): void {
  findings.warning(
    'package-structure',
    'package.unknown-element',
    text(
      `package.xml 中的 <${excerpt(node.name)}> 不是此处应有的元素，已忽略；请检查拼写和命名空间`,
      `<${excerpt(node.name)}> does not belong at its place in package.xml and is ignored; check its spelling and namespace`,
    ),
    { path: MANIFEST_NAME },
  );
}

function fieldsOf(node: XmlNode, known: readonly string[], findings: Findings): Fields {
  const values = new Map<string, string>();
  const fields = new Fields(node.name, values, findings);
  for (const child of node.children) {
    if (child.namespace !== PACKAGE_NAMESPACE || !known.includes(child.name)) {
      reportUnknown(child, findings);
      continue;
    }
    if (values.has(child.name) || child.children.length > 0)
      fields.refuse(
        'package.manifest-invalid',
        text(
          `package.xml 中的 <${child.name}> 重复出现或含有子元素；它只能出现一次，且只含文字`,
          `<${child.name}> in package.xml is repeated or holds elements; it may occur once, and holds only text`,
        ),
      );
    values.set(child.name, child.text);
  }
  return fields;
}

function transferHeader(fields: Fields): TransferHeader {
  const description = fields.optional('description');
  const correction = fields.optional('correction');
  return {
    id: fields.text('id'),
    agency: fields.text('agency'),
    archive: fields.text('archive'),
    title: fields.text('title'),
    created: fields.time('created'),
    recordCount: fields.integer('recordCount', 0),
    ...(description !== undefined && { description }),
    ...(correction !== undefined && { correction }),
  };
}

function previous(fields: Fields): Pick<RecordHeader, 'previous'> {
  return fields.optional('previous') === undefined ? {} : { previous: fields.digest('previous') };
}

function recordHeader(fields: Fields): RecordHeader {
  return {
    code: fields.text('code'),
    version: fields.integer('version', 1),
    profile: fields.text('profile'),
    archive: fields.text('archive'),
    sealed: fields.time('sealed'),
    submission: fields.digest('submission'),
    ...previous(fields),
  };
}

function commitHeader(fields: Fields): CommitHeader {
  return {
    id: fields.text('id'),
    sequence: fields.integer('sequence', 1),
    archive: fields.text('archive'),
    sealed: fields.time('sealed'),
    ...previous(fields),
  };
}

/** What a package says of itself, from the header elements that it has; undefined with findings if faulty. */
export function readHeader(
  kind: Manifest['kind'],
  nodes: readonly XmlNode[],
  references: readonly FileReference[],
  findings: Findings,
): Header | undefined {
  const name = HEADER_OF[kind];
  const [node] = nodes;
  if (!node || nodes.length > 1) {
    const message = text(
      `package.xml 有 ${nodes.length} 个 <${name}>；应恰有一个`,
      `package.xml has ${nodes.length} <${name}> elements; it needs exactly one`,
    );
    findings.error('package-structure', 'package.manifest-invalid', message, { path: MANIFEST_NAME });
    return undefined;
  }
  const fields = fieldsOf(node, HEADER_FIELDS[name], findings);
  let header: Header;
  if (kind === 'submission') header = { kind, transfer: transferHeader(fields) };
  else if (kind === 'record' || kind === 'export')
    header = { kind, record: recordHeader(fields), references };
  else header = { kind, commit: commitHeader(fields) };
  return fields.sound ? header : undefined;
}
