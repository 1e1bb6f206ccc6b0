import { Crypto } from '@peculiar/webcrypto';
import * as xmldom from '@xmldom/xmldom';
import { setNodeDependencies } from 'xml-core';
import { Application, SignedXml } from 'xmldsigjs';
import xpath from 'xpath';
import type { Signer } from '../signer.js';

const WEB_CURVES = new Map([
  ['prime256v1', 'P-256'],
  ['secp384r1', 'P-384'],
  ['secp521r1', 'P-521'],
]);

/** The input is canonical, so its line ends are settled. xmldom's default would turn U+2028 into a line feed. */
class Parser extends xmldom.DOMParser {
  constructor() {
    super({ normalizeLineEndings: (source) => source });
  }
}

const crypto = new Crypto();
setNodeDependencies({ ...xmldom, DOMParser: Parser, xpath });
Application.setEngine('archive-gateway', crypto);

/** The Signature element for a document, or undefined for a key that Web Crypto does not know. */
export async function signatureByXmldsigjs(canonical: string, signer: Signer): Promise<string | undefined> {
  const { object, scheme } = signer.key;
  const namedCurve = WEB_CURVES.get(object.asymmetricKeyDetails?.namedCurve ?? '');
  if (signer.algorithm !== 'rsa' && !namedCurve) return undefined;
  const hash = scheme.hash.replace('sha', 'SHA-');
  const algorithm = { name: namedCurve ? 'ECDSA' : 'RSASSA-PKCS1-v1_5', hash, namedCurve };
  const pkcs8 = new Uint8Array(object.export({ type: 'pkcs8', format: 'der' }));
  const key = await crypto.subtle.importKey('pkcs8', pkcs8, algorithm, false, ['sign']);
  const signed = new SignedXml();
  signed.XmlSignature.SignedInfo.CanonicalizationMethod.Algorithm = 'http://www.w3.org/2001/10/xml-exc-c14n#';
  const document = new Parser().parseFromString(canonical, 'application/xml') as unknown as Document;
  const signature = await signed.Sign(algorithm, key, document, {
    references: [{ uri: '', hash, transforms: ['enveloped', 'exc-c14n'] }],
    x509: [signer.certificate, ...signer.chain].map(({ der }) => der.toString('base64')),
  });
  return signature.toString();
}
