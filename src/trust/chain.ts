import { excerpt } from '../common/text.js';
import { isWeakHash, schemeName } from './algorithms.js';
import { allows, isAmong, KEY_USAGE, type Certificate } from './certificate.js';
import { fault, generalFaults, type Fault } from './certificate-faults.js';
import { isSignedBy } from './x509.js';

export interface Chain {
  /** Leaf first. Each is signed by the next. */
  readonly certificates: Certificate[];
  /** Whether the last is one of the trusted authorities. */
  readonly anchored: boolean;
  readonly faults: Fault[];
}

/** Bounds the search, whatever certificates a package brings. */
const MAX_LENGTH = 10;
const MAX_STEPS = 200;

/** Every way up from a certificate, each as far as it goes. */
function* pathsFrom(
  path: Certificate[],
  pool: Certificate[],
  budget: { steps: number },
): Generator<Certificate[]> {
  const last = path.at(-1);
  if (!last) return;
  const isRoot = last.issuerKey === last.subjectKey && isSignedBy(last.signed, last.publicKey);
  for (const issuer of isRoot || path.length >= MAX_LENGTH ? [] : pool) {
    if (issuer.subjectKey !== last.issuerKey || isAmong(issuer, path)) continue;
    if (budget.steps-- <= 0) break;
    if (isSignedBy(last.signed, issuer.publicKey)) yield* pathsFrom([...path, issuer], pool, budget);
  }
  yield path;
}

/** RFC 5280, 6.1.4, for the issuer of the last of `below`. */
function issuerFaults(issuer: Certificate, below: readonly Certificate[], at: Date): Fault[] {
  const name = excerpt(issuer.name);
  const faults = generalFaults(issuer, at);
  if (!issuer.isAuthority || !allows(issuer, KEY_USAGE.signCertificates)) {
    faults.push(
      fault(
        'certificate.issuer-not-authority',
        `证书链中的“${name}”不是认证机构（CA）证书，无权签发证书。请使用由认证机构签发的证书。`,
        `"${name}", in the chain, is not a certificate authority and may not issue certificates. Use a certificate that an authority issued.`,
      ),
    );
  }
  const between = below.slice(1).filter(({ subjectKey, issuerKey }) => subjectKey !== issuerKey).length;
  if (issuer.pathLength !== undefined && between > issuer.pathLength) {
    faults.push(
      fault(
        'certificate.path-length',
        `认证机构“${name}”之下最多允许 ${issuer.pathLength} 级中间机构，此证书链却有 ${between} 级。`,
        `The authority "${name}" allows ${issuer.pathLength} intermediate authorities below it, and this chain has ${between}.`,
      ),
    );
  }
  return faults;
}

/** An issuer's signature that could have been forged. A root's own signature proves nothing, and is not judged. */
export function weakLinks({ certificates }: Chain): Fault[] {
  return certificates
    .slice(0, -1)
    .flatMap(({ name, signed: { scheme } }) =>
      scheme && isWeakHash(scheme.hash)
        ? fault(
            'certificate.weak-algorithm',
            `证书“${excerpt(name)}”是用已不安全的 ${schemeName(scheme)} 签发的。请让认证机构用 SHA-256 或 SM3 重新签发。`,
            `The certificate "${excerpt(name)}" was issued with ${schemeName(scheme)}, which is no longer safe. Have it issued again with SHA-256 or SM3.`,
          )
        : [],
    );
}

/**
 * The best chain from a certificate to a trusted authority: a sound one, else a faulty one, else as much of a
 * chain as there is. It goes on past a trusted intermediate, so that the root's CRL can revoke that.
 */
export function buildChain(
  leaf: Certificate,
  options: { authorities: readonly Certificate[]; intermediates: readonly Certificate[]; at: Date },
): Chain {
  const { authorities, intermediates, at } = options;
  const pool = [...authorities, ...intermediates.filter((other) => !isAmong(other, authorities))];
  let faulty: Chain | undefined;
  let partial: Certificate[] | undefined;
  for (const path of pathsFrom([leaf], pool, { steps: MAX_STEPS })) {
    partial ??= path;
    const top = path.at(-1);
    if (!top || !isAmong(top, authorities)) continue;
    const faults = path
      .slice(1)
      .flatMap((issuer, index) => issuerFaults(issuer, path.slice(0, index + 1), at));
    if (faults.length === 0) return { certificates: path, anchored: true, faults };
    faulty ??= { certificates: path, anchored: true, faults };
  }
  return faulty ?? { certificates: partial ?? [leaf], anchored: false, faults: [] };
}
