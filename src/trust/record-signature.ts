import type { Content } from '../common/bytes.js';
import type { Findings, Where } from '../common/findings.js';
import { excerpt, text, type Text } from '../common/text.js';
import { isWeakHash, schemeName } from './algorithms.js';
import { isStrongKey, keyName } from './public-key.js';
import { planVerification, type Attempt, type Plan, type RecordSignature } from './record-signature-plan.js';

export type { RecordSignature } from './record-signature-plan.js';

/** Reads the file once for all the attempts, and gives those that make the signature good. */
async function verifyAgainst(file: Content, { attempts, needs }: Plan): Promise<Attempt[]> {
  const checks = attempts.map((attempt) => ({ attempt, check: attempt.start() }));
  for await (const chunk of file.stream()) for (const { check } of checks) check.update(chunk);
  const passed = checks.filter(({ check }) => check.passes()).map(({ attempt }) => attempt);
  return needs === 'any' || passed.length === attempts.length ? passed : [];
}

function noteWeakness(passed: readonly Attempt[], where: Where, findings: Findings): void {
  const weak = passed.find(
    ({ scheme, certificate }) => isWeakHash(scheme.hash) || !isStrongKey(certificate.publicKey),
  );
  if (!weak) return;
  const used = `${schemeName(weak.scheme)}, ${keyName(weak.certificate.publicKey)}`;
  const message = text(
    `档案自带的签名验证通过，但其算法或密钥（${used}）如今已不安全，证明力有限。无需更正。`,
    `The record's own signature verifies, but its algorithm or key (${used}) is weak today, so it proves little. Nothing need be changed.`,
  );
  findings.warning('record-signatures', 'signature.record-weak', message, where);
}

function notRun(reason: Text, where: Where, findings: Findings): 'not-run' {
  const message = text(
    `档案自带的签名无法验证：${reason.zh}。该签名按原样保存。`,
    `The record's own signature cannot be verified: ${reason.en}. It is kept as it is.`,
  );
  findings.skipped('record-signatures', message);
  findings.warning('record-signatures', 'signature.record-not-verified', message, where);
  return 'not-run';
}

/**
 * Checks that a record's own signature, raw or PKCS#7, covers one of its files. Its certificate is not judged:
 * such signatures are often far older than any list of authorities that the archive keeps.
 */
export async function verifyRecordSignature(
  signature: RecordSignature,
  files: readonly Content[],
  where: Where,
  findings: Findings,
): Promise<'valid' | 'invalid' | 'not-run'> {
  if (files.length === 0)
    return notRun(text('没有可供核对的文件', 'there is no file to check it against'), where, findings);
  const plan = planVerification(signature);
  for (const file of plan.attempts.length > 0 ? files : []) {
    const passed = await verifyAgainst(file, plan);
    if (passed.length === 0) continue;
    findings.examined('record-signatures');
    noteWeakness(passed, where, findings);
    return 'valid';
  }
  if (plan.doubt) return notRun(plan.doubt, where, findings);
  const signer = excerpt(plan.attempts[0]?.certificate.name ?? signature.signer ?? '?');
  findings.examined('record-signatures');
  const message = text(
    `档案自带的签名（签名者：${signer}）与该档案的任何文件都不相符：文件在签名后被改动过，或签名值、证书、算法著录有误。请核对原件和签名元数据。`,
    `The record's own signature (by ${signer}) matches none of its files: the file changed after it was signed, or the value, certificate or algorithm is wrongly recorded. Check the original and the signature's elements.`,
  );
  findings.error('record-signatures', 'signature.record-invalid', message, where);
  return 'invalid';
}
