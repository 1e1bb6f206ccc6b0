import type { HashName, Scheme } from '../algorithms.js';

export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
export const ENVELOPED = `${DSIG}enveloped-signature`;
export const INCLUSIVE = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';
export const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
/** The namespace of the element that holds an RFC 3161 token inside a ds:Object. */
export const TIMESTAMP_NAMESPACE = 'urn:archive-gateway:timestamp:1';

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';
const MORE_2007 = 'http://www.w3.org/2007/05/xmldsig-more#';
const XMLENC = 'http://www.w3.org/2001/04/xmlenc#';
/** SM2 and SM3 have no registered identifiers; these are in use. The first is the one written. */
const SM_PREFIXES = [MORE, DSIG, MORE_2007, 'http://www.chinaport.gov.cn/2022/04/xmldsig#'];

export const DIGEST_METHODS: ReadonlyMap<string, HashName> = new Map<string, HashName>([
  [`${MORE}md5`, 'md5'],
  [`${DSIG}sha1`, 'sha1'],
  [`${XMLENC}sha256`, 'sha256'],
  [`${MORE}sha384`, 'sha384'],
  [`${XMLENC}sha384`, 'sha384'],
  [`${XMLENC}sha512`, 'sha512'],
  ...SM_PREFIXES.map((prefix) => [`${prefix}sm3`, 'sm3'] as const),
]);

export const SIGNATURE_METHODS: ReadonlyMap<string, Scheme> = new Map<string, Scheme>([
  [`${MORE}rsa-md5`, { key: 'rsa', hash: 'md5' }],
  [`${DSIG}rsa-sha1`, { key: 'rsa', hash: 'sha1' }],
  [`${MORE}ecdsa-sha1`, { key: 'ecdsa', hash: 'sha1' }],
  ...(['sha256', 'sha384', 'sha512'] as const).flatMap((hash): [string, Scheme][] => [
    [`${MORE}rsa-${hash}`, { key: 'rsa', hash }],
    [`${MORE}ecdsa-${hash}`, { key: 'ecdsa', hash }],
    // RFC 6931, 2.3.10: the salt is as long as the hash.
    [`${MORE_2007}${hash}-rsa-MGF1`, { key: 'rsa', hash, pssSaltLength: Number(hash.slice(3)) / 8 }],
  ]),
  ...SM_PREFIXES.map((prefix): [string, Scheme] => [`${prefix}sm2-sm3`, { key: 'sm2', hash: 'sm3' }]),
]);

/** The identifiers with which a scheme's signatures are written. */
export function methodsOf({ key, hash }: Scheme): { signature: string; digest: string } {
  const signature = [...SIGNATURE_METHODS].find(([, scheme]) => scheme.key === key && scheme.hash === hash);
  const digest = [...DIGEST_METHODS].find(([, name]) => name === hash);
  if (!signature || !digest) throw new Error(`XML signatures have no method for ${key} with ${hash}`);
  return { signature: signature[0], digest: digest[0] };
}
