import type { FindingCode } from '../common/findings.js';
import { excerpt, text, type Text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { allows, KEY_USAGE, type Certificate } from './certificate.js';
import { isStrongKey, keyName } from './public-key.js';
import { EXTENSION, unknownCritical } from './x509.js';

export interface Fault {
  readonly code: FindingCode;
  readonly text: Text;
}

export function fault(code: FindingCode, zh: string, en: string): Fault {
  return { code, text: text(zh, en) };
}

/** No policy or name is demanded of a signer, so those extensions are satisfied by being there. */
const UNDERSTOOD = [
  EXTENSION.basicConstraints,
  EXTENSION.keyUsage,
  EXTENSION.extendedKeyUsage,
  EXTENSION.subjectAltName,
  EXTENSION.policies,
];

/** What is wrong with any certificate, a signer's or an authority's, at a given time. */
export function generalFaults(certificate: Certificate, at: Date): Fault[] {
  const name = excerpt(certificate.name);
  const [from, until, when] = [
    timestamp(certificate.notBefore),
    timestamp(certificate.notAfter),
    timestamp(at),
  ];
  const faults: Fault[] = [];
  if (at > certificate.notAfter) {
    faults.push(
      fault(
        'certificate.expired',
        `证书“${name}”已于 ${until} 过期，在 ${when} 无效。请使用有效期内的证书。`,
        `The certificate "${name}" expired at ${until}, so it was not valid at ${when}. Use a current certificate.`,
      ),
    );
  } else if (at < certificate.notBefore) {
    faults.push(
      fault(
        'certificate.not-yet-valid',
        `证书“${name}”自 ${from} 起才生效，在 ${when} 无效。请核对计算机时钟，或使用有效期内的证书。`,
        `The certificate "${name}" is valid only from ${from}, so it was not valid at ${when}. Check the clock, or use a current certificate.`,
      ),
    );
  }
  if (!isStrongKey(certificate.publicKey)) {
    const key = keyName(certificate.publicKey);
    faults.push(
      fault(
        'certificate.weak-key',
        `证书“${name}”的密钥（${key}）强度不足或不受支持。应为 2048 位以上的 RSA、256 位以上的 ECDSA 或 SM2。`,
        `The key of the certificate "${name}" (${key}) is too weak, or not supported. It must be RSA of 2048 bits or more, ECDSA of 256 or more, or SM2.`,
      ),
    );
  }
  const unknown = excerpt(unknownCritical(certificate.extensions, UNDERSTOOD).join(', '));
  if (unknown !== '') {
    faults.push(
      fault(
        'certificate.critical-extension',
        `证书“${name}”带有本系统无法执行的关键扩展（${unknown}），因此不能采信。请使用不含该扩展的证书。`,
        `The certificate "${name}" has a critical extension that the gateway cannot enforce (${unknown}), so it cannot be relied on. Use a certificate without it.`,
      ),
    );
  }
  return faults;
}

/** What is wrong with a certificate that signed a document. */
export function signerFaults(certificate: Certificate, at: Date): Fault[] {
  const faults = generalFaults(certificate, at);
  if (allows(certificate, KEY_USAGE.sign | KEY_USAGE.commit)) return faults;
  const name = excerpt(certificate.name);
  return [
    ...faults,
    fault(
      'certificate.key-usage',
      `证书“${name}”的密钥用途不含数字签名或不可否认，可能是加密证书。请改用签名证书。`,
      `The key usage of the certificate "${name}" includes neither digital signature nor non-repudiation; it may be an encryption certificate. Use the signing certificate.`,
    ),
  ];
}
