import { excerpt, text, type Text } from '../common/text.js';
import type { SignatureReport } from './verification.js';

const ROLES: Readonly<Record<SignatureReport['role'], Text>> = {
  seal: text('档案馆签章', "The archive's seal"),
  agency: text('移交单位的签名', "The agency's signature"),
  document: text('签名', 'The signature'),
  eep: text('电子签名', 'The signature'),
  'eep-lock': text('锁定签名', 'The lock signature'),
  'eep-earlier': text('原封装包的签名', "An earlier layer's signature"),
};

const OUTCOMES: Readonly<Record<SignatureReport['outcome'], Text>> = {
  valid: text(
    '完好：所签内容自签名以来未被改动',
    'is intact: what it covers has not changed since it was made',
  ),
  invalid: text(
    '验证不通过，不能证明内容未被改动',
    'does not verify, so it does not show that the content is unchanged',
  ),
  'cannot-be-verified': text(
    '无法验证：没有已知的签名规则与之相符',
    'cannot be verified: no known rule fits it',
  ),
};

const GROUNDS: Readonly<Record<NonNullable<SignatureReport['trustedBy']>, Text>> = {
  certificate: text(
    '该证书可信：它本身就在可信证书之列。',
    'The certificate is trusted: it is itself one of the trusted certificates.',
  ),
  authority: text(
    '该证书可信：它由可信的认证机构签发。',
    'The certificate is trusted: a trusted authority issued it.',
  ),
  seal: text(
    '该证书可信：档案馆接收时认可了它，并以可信的签章为证。',
    'The certificate is trusted: the archive accepted it on receipt, and its trusted seal attests that.',
  ),
};

const REVOCATION: Readonly<Record<SignatureReport['revocation'], Text>> = {
  good: text(
    '吊销列表表明该证书当时未被吊销。',
    'The revocation lists show that it was not revoked at that time.',
  ),
  revoked: text(
    '吊销列表表明该证书（或其签发机构）已被吊销。',
    'The revocation lists show that it, or its issuer, is revoked.',
  ),
  unknown: text(
    '没有当时有效的吊销列表，不能确定它是否已被吊销。',
    'No revocation list for that time was at hand, so whether it was revoked is not known.',
  ),
};

function signerWords({ certificate, chain }: SignatureReport): Text[] {
  if (!certificate) return [text('签名者身份不明。', 'Its signer is not known.')];
  const { fingerprint, notBefore, notAfter } = certificate;
  const [name, issuer] = [excerpt(certificate.name), excerpt(certificate.issuer, 200)];
  const origin =
    certificate.issuer === certificate.subject
      ? text('自签名', 'self-signed')
      : text(`由“${issuer}”签发`, `issued by "${issuer}"`);
  const signer = text(
    `签名证书为“${name}”（${origin.zh}；有效期 ${notBefore} 至 ${notAfter}；SHA-256 指纹 ${fingerprint}）。`,
    `It was made with the certificate "${name}" (${origin.en}; valid from ${notBefore} to ${notAfter}; SHA-256 fingerprint ${fingerprint}).`,
  );
  const names = chain.map((link) => excerpt(link.name)).join(' → ');
  return chain.length > 1 ? [signer, text(`证书链：${names}。`, `Its chain: ${names}.`)] : [signer];
}

function timeWords({ claimedTime, timestamp }: SignatureReport): Text[] {
  const lines: Text[] = [];
  if (claimedTime !== undefined) {
    const time = excerpt(claimedTime);
    lines.push(text(`签名者自述的签名时间为 ${time}。`, `By the signer's own word, it was made at ${time}.`));
  }
  if (!timestamp) return lines;
  const [name, time] = [excerpt(timestamp.authority?.name ?? ''), timestamp.time ?? ''];
  const stamped = timestamp.trusted
    ? text(
        `可信的时间戳机构“${name}”证明此签名在 ${time} 已经存在。`,
        `The trusted time authority "${name}" attests that it existed at ${time}.`,
      )
    : text(
        `“${name}”的时间戳记为 ${time}，但该机构未获信任，不予采信。`,
        `A timestamp from "${name}" gives ${time}, but that authority is not trusted, so it is not relied on.`,
      );
  return [...lines, timestamp.intact ? stamped : text('所附时间戳无效。', 'Its timestamp is not valid.')];
}

function judgementWords({ judgedAt, timeSource, revocation, certificate }: SignatureReport): Text[] {
  if (judgedAt === undefined || timeSource === undefined) return [];
  const basis = {
    timestamp: text('时间戳所证明的时间', 'the time that the timestamp proves'),
    seal: text('档案馆签章所记的收到时间', "the time of receipt, which rests on the archive's seal"),
    signer: text('签名者自述的时间，别无佐证', "a time that rests on the signer's word alone"),
    now: text('本次核验的时间', 'the time of this verification'),
  }[timeSource];
  const judged = text(
    `证书按 ${judgedAt}（${basis.zh}）的状态判定。`,
    `The certificate was judged as at ${judgedAt}, ${basis.en}.`,
  );
  return certificate?.issuer === certificate?.subject ? [judged] : [judged, REVOCATION[revocation]];
}

function trustWords({ trustedBy, intact }: SignatureReport): Text[] {
  if (trustedBy) return [GROUNDS[trustedBy]];
  return intact
    ? [
        text(
          '该签名不可信：不能据此认定签名者的身份。',
          'It is not trusted: it does not establish who signed.',
        ),
      ]
    : [];
}

/** A heading, then indented sentences: who signed, when and on whose word, and why that is believed. */
export function explainSignature(report: SignatureReport): Text[] {
  const [role, outcome] = [ROLES[report.role], OUTCOMES[report.outcome]];
  const detail = [excerpt(report.path), excerpt(report.algorithm ?? '')].filter(Boolean).join(', ');
  const weak = text('其算法如今已不安全。', 'Its algorithm is weak today.');
  const sentences = [
    ...signerWords(report),
    ...(report.weak ? [weak] : []),
    ...timeWords(report),
    ...judgementWords(report),
    ...trustWords(report),
  ];
  return [
    text(`${role.zh}（${detail}）${outcome.zh}。`, `${role.en} (${detail}) ${outcome.en}.`),
    ...sentences.map(({ zh, en }) => text(`  ${zh}`, `  ${en}`)),
  ];
}
