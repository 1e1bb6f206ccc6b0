import { createHash, randomBytes } from 'node:crypto';
import { oidOfScheme } from './algorithms.js';
import { TAG } from './der.js';
import { bits, encode, integer, NULL, octets, oid, sequence, time, TRUE } from './der-write.js';
import { signBytes, type PrivateKey } from './private-key.js';
import { COMMON_NAME, EXTENSION } from './x509.js';

export function distinguishedName(commonName: string): Buffer {
  return sequence(encode(TAG.set, sequence(oid(COMMON_NAME), encode(TAG.utf8, Buffer.from(commonName)))));
}

export function extension(id: string, value: Buffer, critical = false): Buffer {
  return sequence(oid(id), ...(critical ? [TRUE] : []), octets(value));
}

export function keyUsageExtension(usage: number): Buffer {
  const trailingZeros = Math.log2(usage & -usage);
  return extension(EXTENSION.keyUsage, bits(Buffer.of(usage), trailingZeros), true);
}

/** Signs the body of a certificate or a CRL, which names the algorithm within itself. */
export function signStructure(key: PrivateKey, body: (algorithm: Buffer) => Buffer): Buffer {
  const algorithm = sequence(oid(oidOfScheme(key.scheme)), ...(key.scheme.key === 'rsa' ? [NULL] : []));
  const data = body(algorithm);
  return sequence(data, algorithm, bits(signBytes(key, data)));
}

/** An X.509 version 3 certificate (RFC 5280, 4.1), in DER. */
export function issueCertificate(
  subject: { name: string; spki: Buffer; notBefore: Date; notAfter: Date; extensions: readonly Buffer[] },
  issuer: { name: string; key: PrivateKey },
): Buffer {
  const keyId = createHash('sha256').update(subject.spki).digest().subarray(0, 20);
  const extensions = sequence(...subject.extensions, extension(EXTENSION.subjectKeyId, octets(keyId)));
  return signStructure(issuer.key, (algorithm) =>
    sequence(
      encode(TAG.context, integer(2)),
      integer(randomBytes(16)),
      algorithm,
      distinguishedName(issuer.name),
      sequence(time(subject.notBefore), time(subject.notAfter)),
      distinguishedName(subject.name),
      subject.spki,
      encode(TAG.context + 3, extensions),
    ),
  );
}
