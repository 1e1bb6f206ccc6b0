import { createHash } from 'node:crypto';
import { element, XML_DECLARATION, type Xml } from '../../xml/write.js';
import { signBytes } from '../private-key.js';
import type { Signer } from '../signer.js';
import { DSIG, ENVELOPED, EXCLUSIVE, methodsOf } from './identifiers.js';

function keyInfo({ certificate, chain }: Signer): Xml {
  const certificates = [certificate, ...chain].map(({ der }) =>
    element('X509Certificate', {}, der.toString('base64')),
  );
  return element('KeyInfo', {}, element('X509Data', {}, certificates));
}

/** The enveloped Signature for a document whose exclusive canonical form is `canonical`. */
export function signatureFor(canonical: Buffer | string, signer: Signer): Xml {
  const { scheme } = signer.key;
  const methods = methodsOf(scheme);
  const method = (name: string, Algorithm: string): Xml => element(name, { Algorithm });
  const signed = [
    method('CanonicalizationMethod', EXCLUSIVE),
    method('SignatureMethod', methods.signature),
    element(
      'Reference',
      { URI: '' },
      element('Transforms', {}, method('Transform', ENVELOPED), method('Transform', EXCLUSIVE)),
      method('DigestMethod', methods.digest),
      element('DigestValue', {}, createHash(scheme.hash).update(canonical).digest('base64')),
    ),
  ];
  // On its own, in canonical form, SignedInfo declares the namespace that it inherits in the document.
  const value = signBytes(signer.key, element('SignedInfo', { xmlns: DSIG }, signed).source, 'ieee-p1363');
  return element(
    'Signature',
    { xmlns: DSIG },
    element('SignedInfo', {}, signed),
    element('SignatureValue', {}, value.toString('base64')),
    keyInfo(signer),
  );
}

/**
 * Signs without building a tree. `root` must already be in exclusive canonical form: namespace declarations
 * first and only on the outermost element that uses them, other attributes in alphabetical order, no comments.
 */
export function signCanonicalXml(root: Xml, signer: Signer): string {
  const { source } = root;
  const endTag = source.lastIndexOf('</');
  const signature = signatureFor(source, signer).source;
  return `${XML_DECLARATION}${source.slice(0, endTag)}${signature}${source.slice(endTag)}\n`;
}
