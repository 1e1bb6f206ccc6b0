import { element, leaf, Xml } from '../xml/write.js';
import { HEADER_FIELDS, PACKAGE_NAMESPACE, type Header, type ListedFile } from './manifest.js';

function headerElement<Field extends string>(
  name: string,
  fields: readonly Field[],
  values: Readonly<Partial<Record<Field, string | number>>>,
): Xml {
  const children = fields.map((field) => leaf(field, values[field])).filter((child) => child !== undefined);
  return element(
    name,
    {},
    children.map((child) => ['\n    ', child]),
    '\n  ',
  );
}

function heading(header: Header): Xml[] {
  if ('transfer' in header) return [headerElement('transfer', HEADER_FIELDS.transfer, header.transfer)];
  if ('commit' in header) return [headerElement('commit', HEADER_FIELDS.commit, header.commit)];
  return [
    headerElement('record', HEADER_FIELDS.record, header.record),
    ...header.references.map(({ digest, package: holder, path, size }) =>
      element('reference', { digest, package: holder, path, size }),
    ),
  ];
}

/** package.xml, unsigned, in exclusive canonical form: hence the attributes in alphabetical order. */
export function manifestXml(header: Header, files: readonly ListedFile[]): Xml {
  const listing = files.map(({ digest, encoding, path, profile, role, size }) =>
    element('file', { digest, encoding, path, profile, role, size }),
  );
  const body = Xml.trusted(`\n  ${[...heading(header), ...listing].join('\n  ')}\n`);
  return element('package', { xmlns: PACKAGE_NAMESPACE, kind: header.kind }, body);
}
