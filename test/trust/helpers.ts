import { Findings } from '../../src/common/findings.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { judgeCertificate } from '../../src/trust/judge.js';
import { verifyXml } from '../../src/trust/xmldsig/verify.js';

export const ALGORITHMS = ['rsa', 'ecdsa', 'sm2'] as const;

export function codesIn(list, severity = 'error') {
  return list.filter((finding) => finding.severity === severity).map(({ code }) => code);
}

function outcome(findings: Findings) {
  const checks = Object.fromEntries(findings.checks().map((check) => [check.id, check.outcome]));
  const { list } = findings;
  return { list, checks, errors: codesIn(list), warnings: codesIn(list, 'warning') };
}

/** Runs something that takes `findings`, and gives its result beside the codes found. */
export async function collecting(run: (findings: Findings) => unknown) {
  const findings = new Findings();
  const result = await run(findings);
  return { result, ...outcome(findings) };
}

export async function verified(xml: string | Buffer, options = {}) {
  const findings = new Findings();
  const defaults = { limits: DEFAULT_LIMITS, path: 'package.xml', weak: 'refuse' } as const;
  const result = await verifyXml(Buffer.from(xml), { ...defaults, ...options }, findings);
  return { ...result, intact: result.signature?.intact === true, ...outcome(findings) };
}

export function judged(certificate, { pinned = [], authorities = [], crls = [], ...options } = {}) {
  const findings = new Findings();
  const defaults = { intermediates: [], at: new Date(), mustBePinned: false };
  const store = { pinned, authorities, crls };
  return {
    ...judgeCertificate(certificate, { ...defaults, ...options, store }, findings),
    ...outcome(findings),
  };
}

/** The error with which a promise is rejected. */
export function refusalOf(promise: Promise<unknown>) {
  return promise.then(
    () => Promise.reject(new Error('It was not refused')),
    (error) => error,
  );
}

export function flipped(bytes: Buffer, position: number, bit = 0) {
  const copy = Buffer.from(bytes);
  copy[position % copy.length] ^= 1 << bit;
  return copy;
}
