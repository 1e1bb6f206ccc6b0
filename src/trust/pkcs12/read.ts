import { parseCertificate, type Certificate } from '../certificate.js';
import { childrenOf, DerError, octetsOf, oidOf, readDer, unlessMalformed, type Der } from '../der.js';
import { decrypt, macMatches } from './password.js';

const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';
const KEY_BAG = '1.2.840.113549.1.12.10.1.1';
const SHROUDED_KEY_BAG = '1.2.840.113549.1.12.10.1.2';
const CERTIFICATE_BAG = '1.2.840.113549.1.12.10.1.3';

/** A ContentInfo or a bag: a type, and a value inside `[0]`. */
function unwrap(wrapped: Der | undefined): { type: string; value: Der } {
  const [type, content] = childrenOf(wrapped);
  const [value] = childrenOf(content);
  if (!value) throw new DerError('no content');
  return { type: oidOf(type), value };
}

function decrypted([algorithm, data]: readonly Der[], password: string): Buffer {
  const plain = decrypt(algorithm, octetsOf(data), password);
  if (!plain) throw new DerError('not decrypted');
  return plain;
}

function bagsIn(safe: Der, password: string): Der[] {
  const { type, value } = unwrap(safe);
  if (type !== ENCRYPTED_DATA) return childrenOf(readDer(octetsOf(value)));
  const [, encryptedContent] = childrenOf(value);
  return childrenOf(readDer(decrypted(childrenOf(encryptedContent).slice(1), password)));
}

/** The PKCS#8 keys and the certificates in a .p12 or .pfx (RFC 7292); undefined for a wrong password or damage. */
export function readPkcs12(
  der: Buffer,
  password: string,
): { keys: Buffer[]; certificates: Certificate[] } | undefined {
  return unlessMalformed(() => {
    const [, content, macData] = childrenOf(readDer(der));
    const safes = octetsOf(unwrap(content).value);
    if (macData && !macMatches(macData, safes, password)) return undefined;
    const keys: Buffer[] = [];
    const certificates: Certificate[] = [];
    for (const bag of childrenOf(readDer(safes)).flatMap((safe) => bagsIn(safe, password))) {
      const { type, value } = unwrap(bag);
      if (type === KEY_BAG) keys.push(value.bytes);
      if (type === SHROUDED_KEY_BAG) keys.push(decrypted(childrenOf(value), password));
      const certificate = type === CERTIFICATE_BAG && parseCertificate(octetsOf(unwrap(value).value));
      if (certificate) certificates.push(certificate);
    }
    return { keys, certificates };
  });
}
