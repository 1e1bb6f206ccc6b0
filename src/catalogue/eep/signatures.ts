import type { Content } from '../../common/bytes.js';
import type { Findings } from '../../common/findings.js';
import { excerpt, text, type Text } from '../../common/text.js';
import { isWeakHash, schemeName } from '../../trust/algorithms.js';
import type { Certificate } from '../../trust/certificate.js';
import { isStrongKey } from '../../trust/public-key.js';
import { tooLarge } from '../fault.js';
import type { Deviation } from './deviations.js';
import { atMostOne, type Layer } from './layers.js';
import { childrenOf, type EepNode } from './scan.js';
import { likelySigners, readSignatureBlock, type SignatureBlock } from './signature-block.js';
import { claimsKnownRule } from './terms.js';
import { findSigners, type Subject } from './verify.js';

export interface EepSignature {
  /** For a lock signature, the id of the signature that it locks. */
  readonly id: string;
  readonly kind: 'signature' | 'lock';
  readonly outcome: 'valid' | 'invalid' | 'cannot-be-verified';
  readonly algorithm?: string | undefined;
  readonly weak: boolean;
  /** As the EEP states them. No signature covers either. */
  readonly time?: string | undefined;
  readonly signer?: string | undefined;
  /** The one whose key verified it; set only when it is valid. Whose it is, is for `judgeCertificate`. */
  readonly certificate?: Certificate | undefined;
  readonly embedded: Certificate[];
}

export interface EepSignatures {
  /** The signatures over the current layer, then the lock signature. */
  readonly signatures: EepSignature[];
  /** The signatures inside 原封装包. They say nothing of the current record: anyone can wrap an EEP in a new layer. */
  readonly earlierSignatures: EepSignature[];
  /** The certificates under which the record and its files, as read, are validly signed. */
  readonly signedBy: Certificate[];
  /** Whether one of them also made a valid lock signature. If not, a newer layer may have been peeled off. */
  readonly locked: boolean;
}

interface Report {
  readonly path: string;
  readonly findings: Findings;
  readonly deviation: Deviation;
}

/** Each signature costs a pass over what it covers. */
const MOST_SIGNATURES = 40;

/** Why a signature that did not verify cannot be called invalid either. */
function obstacleTo(block: SignatureBlock): Text | undefined {
  const bytes = Buffer.from(block.value, 'base64');
  if (
    [block.value, bytes.toString('latin1')].some((value) => /^[0-9a-f]{32}$/i.test(value)) ||
    bytes.length === 16
  )
    return text(
      '签名结果只是一个 MD5 摘要，任何人都能算出',
      'its value is a bare MD5 digest, which anyone can compute',
    );
  if (!block.scheme)
    return text(
      `不认识签名算法“${excerpt(block.algorithm)}”`,
      `the algorithm "${excerpt(block.algorithm)}" is unknown`,
    );
  if (likelySigners(block).length === 0)
    return text('没有附带可用于该算法的证书', 'it carries no readable certificate for its algorithm');
  if (claimsKnownRule(block.rule)) return undefined;
  return text(
    `按已知规则验证不通过，而其自述的规则“${excerpt(block.rule, 40)}”无法实施；内容可能已被改动`,
    `it fails under the known rule, and its own ("${excerpt(block.rule, 40)}") is not one that can be applied; the content may have been changed`,
  );
}

function judge(
  block: SignatureBlock,
  verdict: { certificate: Certificate | undefined; obstacle?: Text | undefined },
  { path, findings }: Report,
): EepSignature {
  const { id, scheme, time, signer, embedded, node } = block;
  const { certificate } = verdict;
  const kind = node.name === '锁定签名' ? 'lock' : 'signature';
  const obstacle = certificate ? undefined : (verdict.obstacle ?? obstacleTo(block));
  const algorithm = scheme ? schemeName(scheme) : excerpt(block.algorithm) || undefined;
  const weak =
    (scheme ? isWeakHash(scheme.hash) : false) || (certificate ? !isStrongKey(certificate.publicKey) : false);
  const name =
    kind === 'lock'
      ? text('锁定签名', 'The lock signature')
      : text(`签名“${excerpt(id)}”`, `The signature "${excerpt(id)}"`);
  const where = { path, line: node.line };

  if (obstacle) {
    findings.skipped(
      'record-signatures',
      text('封装包的签名无法验证', "An EEP's signature cannot be verified"),
    );
    const message = text(
      `${name.zh}无法验证：${obstacle.zh}。`,
      `${name.en} cannot be verified: ${obstacle.en}.`,
    );
    findings.warning('record-signatures', 'signature.cannot-be-verified', message, where);
  } else {
    findings.examined('record-signatures');
  }
  if (!certificate && !obstacle) {
    const message = text(
      `${name.zh}与它所签的内容不符：封装包在签名之后被改动过。请使用原件，或重新封装。`,
      `${name.en} does not match what it signs: the EEP was changed after signing. Use the original, or make it again.`,
    );
    findings.error('record-signatures', 'signature.invalid', message, where);
  } else if (certificate && weak) {
    const message = text(
      `${name.zh}有效，但其算法或密钥（${algorithm ?? ''}）已不安全。`,
      `${name.en} is valid, but its algorithm or key (${algorithm ?? ''}) is no longer safe.`,
    );
    findings.warning('record-signatures', 'signature.weak-algorithm', message, where);
  }
  const outcome = certificate ? 'valid' : obstacle ? 'cannot-be-verified' : 'invalid';
  return { id, kind, outcome, algorithm, weak, time, signer, certificate, embedded };
}

/** "The text of a signature" is its Base64 value; writers also take it to mean that element, or the whole block. */
function lockSubjects({ value, node }: SignatureBlock): Subject[] {
  return [value, ...childrenOf(node, '签名结果').slice(0, 1), node];
}

const NO_SIGNED_OBJECT = text('封装包中没有 <被签名对象>', 'the EEP has no <被签名对象>');
const LOCKS_NOTHING_VALID = text('它所锁定的签名未通过验证', 'the signature that it locks did not verify');

/** Checks every signature of every layer, and the lock signature. */
export async function checkSignatures(
  content: Content,
  root: EepNode,
  layers: readonly Layer[],
  report: Report,
): Promise<EepSignatures> {
  if (layers.flatMap(({ signatures }) => signatures).length > MOST_SIGNATURES)
    throw tooLarge(text('封装包的签名个数', "The EEP's number of signatures"), MOST_SIGNATURES);
  const subjects = new Map<SignatureBlock, Subject[]>();
  const [current = [], ...earlier] = layers.map(({ signed, signatures }) =>
    signatures.map((node) => {
      const block = readSignatureBlock(node, report.deviation);
      subjects.set(block, signed ? [signed] : []);
      return block;
    }),
  );
  const lockNode = atMostOne(childrenOf(root, '锁定签名'));
  const lock = lockNode && readSignatureBlock(lockNode, report.deviation);
  const target = lock && current.find(({ id }) => id === lock.id);
  if (lock && target) subjects.set(lock, lockSubjects(target));

  const signers = await findSigners(content, subjects);
  const verdictOn = (block: SignatureBlock): EepSignature => {
    const obstacle = subjects.get(block)?.length === 0 ? NO_SIGNED_OBJECT : undefined;
    return judge(block, { certificate: signers.get(block), obstacle }, report);
  };
  const signatures = current.map(verdictOn);
  const signedBy = signatures.flatMap(({ certificate }) => certificate ?? []);
  // A lock can be copied with its signature onto other content, where it must not pass for the locker's word.
  if (lock && target && signers.has(lock) && !signers.has(target))
    signatures.push(judge(lock, { certificate: undefined, obstacle: LOCKS_NOTHING_VALID }, report));
  else if (lock) signatures.push(verdictOn(lock));

  const locker = signatures.find(({ kind }) => kind === 'lock')?.certificate;
  const locked = signedBy.some(({ fingerprint }) => fingerprint === locker?.fingerprint);
  const earlierSignatures = earlier.flat().map(verdictOn);
  const warn = (code: `signature.${string}`, zh: string, en: string): void =>
    report.findings.warning('record-signatures', code, text(zh, en), { path: report.path });
  if (signedBy.length > 0 && !locked)
    warn(
      'signature.not-locked',
      '封装包没有签名者本人的有效锁定签名，不能排除更新的修改层已被去除。',
      'The EEP has no valid lock signature by its signer, so a newer layer may have been removed.',
    );
  if (current.length === 0 && earlierSignatures.length > 0)
    warn(
      'signature.revision-unsigned',
      '封装包的最新修改层没有签名；原封装包的签名不能证明现在的内容。',
      "The EEP's newest layer is not signed; the signatures of the earlier ones say nothing of the present content.",
    );
  return { signatures, earlierSignatures, signedBy, locked };
}
