// XML that is already in exclusive canonical form, so that it can be signed as it stands: attributes in
// alphabetical order, no empty-element tags, and the escapes of Canonical XML 1.0, 2.3.

const ESCAPES = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

const escape = (value, pattern) => String(value).replace(pattern, (character) => ESCAPES[character]);

/** `children` are XML. */
export function element(name, attributes, ...children) {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${escape(value, /[&<"\t\n\r]/g)}"`);
  return `<${name}${written.join('')}>${children.join('')}</${name}>`;
}

/** package.xml, unsigned. */
export function manifest(transfer, entries) {
  const header = Object.entries(transfer)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `\n    ${element(name, {}, escape(value, /[&<>\r]/g))}`);
  const files = entries.map(
    ({ digest, encoding, path, profile, role, size }) =>
      `\n  ${element('file', { digest, encoding, path, profile, role, size })}`,
  );
  const root = { xmlns: 'urn:archive-gateway:package:1', kind: 'submission' };
  return element('package', root, '\n  ', element('transfer', {}, ...header, '\n  '), files.join(''), '\n');
}
