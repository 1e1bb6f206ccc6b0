import type { CheckId } from '../common/checks.js';
import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import { isAmong, type Certificate } from './certificate.js';
import { fault, signerFaults, type Fault } from './certificate-faults.js';
import { buildChain, weakLinks, type Chain } from './chain.js';
import type { Crl } from './crl.js';
import { checkRevocation } from './revocation.js';

export interface TrustStore {
  /** Signers trusted for being exactly these certificates. They vouch for no other. */
  readonly pinned: Certificate[];
  readonly authorities: Certificate[];
  readonly crls: Crl[];
}

export interface Judgement {
  readonly trusted: boolean;
  /** Leaf first. */
  readonly chain: Certificate[];
  /** Whether the chain ends at a trusted authority. */
  readonly anchored: boolean;
  /** Those consulted. */
  readonly crls: Crl[];
  readonly revocation: 'good' | 'revoked' | 'unknown';
}

export interface JudgeOptions {
  readonly store: TrustStore;
  readonly intermediates: readonly Certificate[];
  readonly at: Date;
  /** An authority's word is not enough: it certifies many bodies, and only one is this agency. */
  readonly mustBePinned: boolean;
  readonly requireChain?: boolean;
  readonly requireRevocation?: boolean;
  /** `at` rests on the signer's own word, so a key that was compromised at any time is not trusted. */
  readonly timeIsClaimed?: boolean;
  /** The signed file, for the findings. */
  readonly path?: string;
}

type Report = (check: CheckId, fault: Fault, isError: boolean) => void;

function unknownSigner(certificate: Certificate, mustBePinned: boolean): Fault {
  const [name, { fingerprint }] = [excerpt(certificate.name), certificate];
  return mustBePinned
    ? fault(
        'certificate.not-registered',
        `签名所用的证书“${name}”（SHA-256 指纹 ${fingerprint}）不是为该单位登记的证书。请用已登记的证书签名，或请档案馆登记此证书；换发的证书也须重新登记。`,
        `The signing certificate "${name}" (SHA-256 fingerprint ${fingerprint}) is not registered for this agency. Sign with a registered certificate, or ask the archive to register this one; a renewed certificate must be registered too.`,
      )
    : fault(
        'certificate.untrusted',
        `证书“${name}”（SHA-256 指纹 ${fingerprint}）不在可信证书之列，也不是由可信的认证机构签发的。任何人都能制作带有此名称的证书；请从可靠途径取得签名者或其认证机构的证书。`,
        `The certificate "${name}" (SHA-256 fingerprint ${fingerprint}) is not a trusted one, and no trusted authority issued it. Anyone can make a certificate in that name: get the signer's certificate, or its authority's, from a source you trust.`,
      );
}

function judgeChain(
  chain: Chain,
  pinned: boolean,
  options: JudgeOptions,
  findings: Findings,
  report: Report,
): void {
  const required = options.requireChain === true;
  if (chain.anchored) {
    findings.examined('certificate-chain');
    for (const found of chain.faults) report('certificate-chain', found, true);
    for (const found of weakLinks(chain)) report('certificate-chain', found, required || !pinned);
    return;
  }
  const top = chain.certificates.at(-1);
  const issuer = excerpt(top?.issuer ?? '');
  const broken = fault(
    'certificate.no-chain',
    `证书链止于“${issuer}”，未能连到可信的认证机构。签名中应附上中间证书，根证书应放入档案馆的 certs/trusted。`,
    `The certificate's chain ends at "${issuer}" and reaches no trusted authority. The signature should carry the intermediate certificates, and the root belongs in the archive's certs/trusted.`,
  );
  const hasAuthorities = options.store.authorities.length > 0;
  if (required) findings.examined('certificate-chain');
  else if (hasAuthorities) findings.skipped('certificate-chain', broken.text);
  else
    findings.skipped('certificate-chain', text('未配置可信的认证机构', 'No trusted authority is configured'));
  if (required || (hasAuthorities && pinned && options.mustBePinned))
    report('certificate-chain', broken, required);
}

function judgeRevocation(
  { certificates, anchored }: Chain,
  options: JudgeOptions,
  findings: Findings,
  report: Report,
): Pick<Judgement, 'crls' | 'revocation'> {
  const required = options.requireRevocation === true;
  // Nobody stands above a root, or above the authority at which trust begins.
  const results = certificates.flatMap((certificate, index) => {
    const issuer = certificates[index + 1];
    if (!issuer && certificate.subjectKey === certificate.issuerKey) return [];
    const result = checkRevocation(certificate, issuer, { ...options, crls: options.store.crls });
    return !issuer && anchored && index > 0 && result.status === 'unknown' ? [] : [result];
  });
  if (results.length === 0) {
    const none = fault(
      'certificate.crl-missing',
      '证书是自签名的，没有可查询的吊销列表（CRL）。',
      'The certificate is self-signed, so there is no CRL to consult.',
    );
    findings.skipped('revocation', none.text);
    if (required) report('revocation', none, true);
    return { crls: [], revocation: 'unknown' };
  }
  for (const { status, fault: found } of results) {
    if (status === 'unknown' && found) findings.skipped('revocation', found.text);
    else findings.examined('revocation');
    const isError = status === 'revoked' || (status === 'unknown' && required);
    if (found && (isError || anchored || status === 'good')) report('revocation', found, isError);
  }
  const worst = (['revoked', 'unknown'] as const).find((bad) => results.some(({ status }) => status === bad));
  return { crls: [...new Set(results.flatMap(({ crls }) => crls))], revocation: worst ?? 'good' };
}

/** Whether a signer's certificate was good at a given time. It is trusted when no error was found. */
export function judgeCertificate(
  certificate: Certificate,
  options: JudgeOptions,
  findings: Findings,
): Judgement {
  const { store, intermediates, at, mustBePinned, path } = options;
  const errorsBefore = findings.errorCount;
  const report: Report = (check, { code, text: messages }, isError) =>
    findings.add({
      check,
      code,
      messages,
      severity: isError ? 'error' : 'warning',
      ...(path ? { path } : {}),
    });

  const pinned = isAmong(certificate, store.pinned);
  const chain = buildChain(certificate, { authorities: store.authorities, intermediates, at });
  findings.examined('certificate');
  if (!pinned && (mustBePinned || !chain.anchored)) {
    report('certificate', unknownSigner(certificate, mustBePinned), true);
  }
  for (const found of signerFaults(certificate, at)) report('certificate', found, true);
  judgeChain(chain, pinned, options, findings, report);
  const revocation = judgeRevocation(chain, options, findings, report);
  const trusted = findings.errorCount === errorsBefore;
  return { trusted, chain: chain.certificates, anchored: chain.anchored, ...revocation };
}
