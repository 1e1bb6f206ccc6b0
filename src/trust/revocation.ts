import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { allows, KEY_USAGE, type Certificate } from './certificate.js';
import { fault, type Fault } from './certificate-faults.js';
import { entryFor, REASON, type Crl, type CrlEntry } from './crl.js';
import { childrenOf, tagged, unlessMalformed } from './der.js';
import { EXTENSION, extensionValue, isSignedBy, unknownCritical } from './x509.js';

export interface Revocation {
  readonly status: 'good' | 'revoked' | 'unknown';
  readonly crls: Crl[];
  /** Why it is revoked or unknown; for a good one, that it was revoked afterwards. */
  readonly fault?: Fault;
}

/** Whether a CRL's silence about a certificate means anything: a delta or another partition's does not (5.2.5). */
function covers(crl: Crl, certificate: Certificate): boolean {
  const understood = [EXTENSION.issuingPoint, EXTENSION.authorityKeyId, EXTENSION.crlNumber];
  if (unknownCritical(crl.extensions, understood).length > 0) return false;
  const inScope = (): boolean => {
    const scope = extensionValue(crl.extensions, EXTENSION.issuingPoint);
    const fields = scope ? childrenOf(scope) : [];
    const [onlyUsers, onlyAuthorities, someReasons, onlyAttributes] = [1, 2, 3, 5].map((n) =>
      tagged(fields, n),
    );
    if (someReasons ?? onlyAttributes ?? (certificate.isAuthority ? onlyUsers : onlyAuthorities))
      return false;
    const point = tagged(fields, 0);
    const points = certificate.extensions.get(EXTENSION.distributionPoints)?.value;
    return !point || childrenOf(childrenOf(point)[0]).some((name) => points?.includes(name.bytes));
  };
  return unlessMalformed(inScope) ?? false;
}

/** The earliest revocation. A hold is lifted by a later list that covers the certificate and omits it. */
function findEntry(certificate: Certificate, newestFirst: readonly Crl[]): CrlEntry | undefined {
  const entries: CrlEntry[] = [];
  let lifted = false;
  for (const crl of newestFirst) {
    const entry = entryFor(crl, certificate.serial);
    if (!entry) lifted ||= covers(crl, certificate);
    else if (entry.reason === REASON.removed) lifted = true;
    else if (entry.reason !== REASON.hold || !lifted) entries.push(entry);
  }
  return entries.sort((a, b) => a.since.getTime() - b.since.getTime())[0];
}

function whyUnknown(
  certificate: Certificate,
  named: readonly Crl[],
  usable: readonly Crl[],
  at: Date,
): Fault {
  const [name, issuer] = [excerpt(certificate.name), excerpt(certificate.issuer)];
  const due = usable[0]?.nextUpdate;
  if (due && due < at) {
    return fault(
      'certificate.crl-stale',
      `无法确定证书“${name}”在 ${timestamp(at)} 是否已被吊销：“${issuer}”的吊销列表（CRL）已于 ${timestamp(due)} 过期。档案馆应更新 certs/crl 中的列表。`,
      `Whether the certificate "${name}" was revoked at ${timestamp(at)} is not known: the CRL of "${issuer}" went stale at ${timestamp(due)}. The archive should put a newer one in certs/crl.`,
    );
  }
  if (named.length > 0) {
    return fault(
      'certificate.crl-unusable',
      `无法确定证书“${name}”是否已被吊销：署名“${issuer}”的吊销列表（CRL）签名验证不通过，或不涵盖此证书。`,
      `Whether the certificate "${name}" is revoked is not known: the CRL in the name of "${issuer}" does not verify with that issuer's key, or does not cover this certificate.`,
    );
  }
  return fault(
    'certificate.crl-missing',
    `无法确定证书“${name}”是否已被吊销：没有“${issuer}”的吊销列表（CRL）。档案馆可将其放入 certs/crl。`,
    `Whether the certificate "${name}" is revoked is not known: there is no CRL from "${issuer}". The archive can put one in certs/crl.`,
  );
}

/**
 * What the CRLs say of one certificate at a given time. Without the `issuer` a list cannot be verified, but
 * it still revokes: otherwise a signer could escape by leaving the issuer out of the package.
 */
export function checkRevocation(
  certificate: Certificate,
  issuer: Certificate | undefined,
  options: { crls: readonly Crl[]; at: Date; timeIsClaimed?: boolean },
): Revocation {
  const { at } = options;
  const named = options.crls
    .filter((crl) => crl.issuerKey === certificate.issuerKey)
    .sort((a, b) => b.thisUpdate.getTime() - a.thisUpdate.getTime());
  const genuine = issuer
    ? named.filter((crl) => allows(issuer, KEY_USAGE.signCrls) && isSignedBy(crl.signed, issuer.publicKey))
    : named;
  const name = excerpt(certificate.name);
  const entry = findEntry(certificate, genuine);
  if (entry) {
    const since = timestamp(entry.since);
    const stolen = entry.reason === REASON.keyCompromise || entry.reason === REASON.authorityCompromise;
    if (entry.since <= at) {
      const zh = `证书“${name}”（序列号 ${certificate.serial}）已于 ${since} 被吊销。请申请并登记新证书。`;
      const en = `The certificate "${name}" (serial ${certificate.serial}) was revoked at ${since}. Obtain and register a new one.`;
      return { status: 'revoked', crls: genuine, fault: fault('certificate.revoked', zh, en) };
    }
    if (stolen && options.timeIsClaimed) {
      const zh = `证书“${name}”因密钥泄露于 ${since} 被吊销。签名自称早于此时，但没有可信时间戳佐证，而持有泄露密钥的人可以填写任何时间。`;
      const en = `The certificate "${name}" was revoked at ${since} because its key was compromised. The signature claims an earlier time, but no trusted timestamp proves it, and whoever has the key can write any time.`;
      return { status: 'revoked', crls: genuine, fault: fault('certificate.revoked', zh, en) };
    }
    const zh = `证书“${name}”在 ${timestamp(at)} 尚未被吊销，其后于 ${since} 被吊销。`;
    const en = `The certificate "${name}" was not yet revoked at ${timestamp(at)}; it was revoked later, at ${since}.`;
    return { status: 'good', crls: genuine, fault: fault('certificate.revoked-later', zh, en) };
  }
  // An issuer may drop a certificate from its lists once it has expired (3.3).
  const usable = issuer
    ? genuine.filter((crl) => covers(crl, certificate) && crl.thisUpdate <= certificate.notAfter)
    : [];
  const current = usable.find(({ nextUpdate }) => !nextUpdate || at <= nextUpdate);
  if (current) return { status: 'good', crls: [current] };
  return { status: 'unknown', crls: usable.slice(0, 1), fault: whyUnknown(certificate, named, usable, at) };
}
