import type { XmlElement } from 'libxml2-wasm';
import { parseCertificate } from '../certificate.js';
import { bits, integer, NULL, oid, sequence } from '../der-write.js';
import { fromBase64 } from '../pem.js';
import { ecSpki, SM2_CURVE } from '../public-key.js';
import { bytesOf, only, Refusal, select } from './elements.js';

const MAX_CERTIFICATES = 20;
const MAX_KEY_VALUE = 8192;
const RSA_ENCRYPTION = '1.2.840.113549.1.1.1';
/** The bytes in a coordinate, for P-256, P-384, P-521 and SM2. */
const CURVES = new Map([
  ['1.2.840.10045.3.1.7', 32],
  ['1.3.132.0.34', 48],
  ['1.3.132.0.35', 66],
  [SM2_CURVE, 32],
]);

export function embeddedCertificates(signature: XmlElement): Buffer[] {
  const path = `(ds:KeyInfo/ds:X509Data/ds:X509Certificate)[position() <= ${MAX_CERTIFICATES}]`;
  return select(signature, path)
    .filter((element) => element.content.trim() !== '')
    .map((element) => {
      const der = fromBase64(element.content);
      if (der && parseCertificate(der)) return der;
      throw new Refusal(
        'signature.malformed',
        '签名的 X509Certificate 不是可读的证书。应为 DER 证书的 Base64 编码，不带 BEGIN 和 END 行。',
        "The signature's X509Certificate is not a readable certificate. It must be the base64 of the DER, without BEGIN and END lines.",
      );
    });
}

function rsaSpki(value: XmlElement): Buffer {
  const numbers = ['Modulus', 'Exponent'].map((name) => integer(bytesOf(only(value, name))));
  return sequence(sequence(oid(RSA_ENCRYPTION), NULL), bits(sequence(...numbers)));
}

/** XML-DSig 1.1's ECKeyValue gives the point in base64; RFC 4050's ECDSAKeyValue gives X and Y in decimal. */
function curveSpki(value: XmlElement): Buffer | undefined {
  const part = (name: string): XmlElement | undefined =>
    select(value, `(.//*[local-name()="${name}"])[1]`)[0];
  const named = part('NamedCurve');
  const curve = (named?.attr('URI') ?? named?.attr('URN'))?.value.replace('urn:oid:', '') ?? '';
  const width = CURVES.get(curve);
  if (width === undefined) return undefined;
  const coordinates = ['X', 'Y'].map((name) => part(name)?.attr('Value')?.value ?? '');
  if (!coordinates.every((decimal) => /^\d{1,200}$/.test(decimal))) {
    const point = fromBase64(part('PublicKey')?.content ?? '');
    return point && ecSpki(curve, point);
  }
  const hex = coordinates.map((decimal) =>
    BigInt(decimal)
      .toString(16)
      .padStart(2 * width, '0'),
  );
  return ecSpki(curve, Buffer.from(`04${hex.join('')}`, 'hex'));
}

/** A key given without a certificate, as a SubjectPublicKeyInfo. It can show that a signature is intact, never whose it is. */
export function bareKey(signature: XmlElement): Buffer | undefined {
  const [value] = select(signature, '(ds:KeyInfo/ds:KeyValue/*)[1]');
  if (!value || value.content.length > MAX_KEY_VALUE) return undefined;
  return value.name === 'RSAKeyValue' ? rsaSpki(value) : curveSpki(value);
}
