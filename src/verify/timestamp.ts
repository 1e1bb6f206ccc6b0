import { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { summarise } from '../trust/certificate.js';
import { judgeCertificate } from '../trust/judge.js';
import { readToken } from '../trust/timestamp-token.js';
import type { XmlSignature } from '../trust/xmldsig/verify.js';
import type { Job, TimestampReport } from './verification.js';

/** A damaged token is an error. One from an authority that nobody vouched for proves nothing, and spoils nothing. */
export function checkTimestamp(signature: XmlSignature, path: string, job: Job): TimestampReport | undefined {
  if (!signature.timestampToken) return undefined;
  const token = readToken(signature.timestampToken, signature.value);
  if (!token) {
    const message = text(
      '签名所附的时间戳已损坏、不属于此签名，或不是用时间戳证书签发的。',
      'The timestamp on the signature is damaged, belongs to another signature, or was not made with a time-stamping certificate.',
    );
    job.findings.error('signature', 'signature.timestamp-invalid', message, { path });
    return { intact: false, trusted: false };
  }
  const { authority, embedded: intermediates, time: at } = token;
  // An agency's registered certificate does not make it a time authority.
  const store = { ...job.store, pinned: [...(job.seals ?? job.store.pinned)] };
  const faults = new Findings();
  const options = { store, intermediates, at, timeIsClaimed: true, mustBePinned: false };
  const trusted = judgeCertificate(authority, options, faults).trusted && !token.weak;
  if (!trusted) {
    const name = excerpt(authority.name);
    const why =
      faults.list.find(({ severity }) => severity === 'error')?.messages ??
      text('它使用了已不安全的摘要算法。', 'It uses a hash that is no longer safe.');
    const message = text(
      `“${name}”签发的时间戳完好，但未被采信。${why.zh}`,
      `The timestamp from "${name}" is intact, but is not relied on. ${why.en}`,
    );
    job.findings.warning('certificate', 'certificate.timestamp-untrusted', message, { path });
  }
  return { intact: true, trusted, time: timestamp(at), authority: summarise(authority) };
}
