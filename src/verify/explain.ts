import { excerpt, text, type Text } from '../common/text.js';
import { explainSignature } from './explain-signature.js';
import { explainFiles, explainSubject } from './explain-subject.js';
import type { Verification } from './verification.js';

function conclusion({ intact, trusted, signatures, findings }: Verification): Text {
  if (intact && trusted) return text('完好，且签名可信', 'intact, and its signatures are trusted');
  if (intact) return text('完好，但签名不可信', 'intact, but not trusted');
  const outcomes = signatures.map(({ outcome }) => outcome);
  const isUnsigned = findings.some(({ code }) => code === 'signature.missing');
  if (isUnsigned) return text('没有签名，无法证明完好', 'not signed, so it cannot be shown to be intact');
  return outcomes.includes('cannot-be-verified') && !outcomes.includes('invalid')
    ? text('无法验证', 'it cannot be verified')
    : text('未通过完好性核验', 'not intact');
}

const EEP_CAVEAT = text(
  '封装包的签名不保护元数据值中的空白字符，也不保护被签名对象以外的内容（如签名时间和签名人）。',
  "An EEP's signatures protect neither white space in values nor what lies outside the signed object, such as the time of signing and the signer's stated name.",
);

/**
 * A verification in sentences for a file note, the conclusion first. A line that belongs to the one above it
 * begins with two spaces. The findings are not included.
 */
export function explain(verification: Verification): Text[] {
  const { intact, trusted, subject, signatures, verifiedAt } = verification;
  const [name, result] = [excerpt(verification.name, 200), conclusion(verification)];
  return [
    text(
      `“${name}”于 ${verifiedAt} 经核验：${result.zh}。`,
      `"${name}" was examined at ${verifiedAt}: ${result.en}.`,
    ),
    ...explainSubject(subject, intact && trusted),
    ...signatures.flatMap(explainSignature),
    ...(subject.kind === 'package' ? explainFiles(subject) : []),
    ...(subject.kind === 'eep' && intact ? [EEP_CAVEAT] : []),
  ];
}
