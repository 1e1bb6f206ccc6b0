import type { Content } from '../../common/bytes.js';
import type { Place } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { signaturesOf } from '../../profiles/engine/signatures.js';
import type { Profile } from '../../profiles/profile.js';
import type { ArchivalRecord } from '../../profiles/record.js';
import { stateSecretOf } from '../../publish/access.js';
import type { Examination } from '../material.js';

export function checkClassification(
  record: ArchivalRecord,
  at: Place,
  { policy, findings }: Pick<Examination, 'policy' | 'findings'>,
): void {
  findings.examined('classification');
  const secret = stateSecretOf(record.markers);
  if (secret === undefined) return;
  const level = excerpt(secret);
  const messages =
    policy.classified === 'error'
      ? text(
          `该档案的密级为“${level}”且未标明已解密。本网关不接收涉密档案：请将其撤出并按保密规定移交；如已解密，请著录解密标识“已解密”。`,
          `The record is classified "${level}" and not marked as declassified. This gateway takes no state secrets: take the record out and transfer it as the secrecy rules require, or if it has been declassified set 解密标识 to 已解密.`,
        )
      : text(
          `该档案的密级为“${level}”且未标明已解密。只有允许接收涉密档案的档案馆才会接收，且不会公开。`,
          `The record is classified "${level}" and not marked as declassified. Only an archive that allows state secrets takes it, and it is never published.`,
        );
  findings.add({
    check: 'classification',
    code: 'record.classified',
    severity: policy.classified,
    messages,
    ...at,
    record: record.code,
  });
}

/** Verifies the signatures that a record carries in its own metadata. `files` is undefined where they are not at hand. */
export async function checkOwnSignatures(
  { profile, record, at }: { profile: Profile; record: ArchivalRecord; at: Place },
  files: readonly Content[] | undefined,
  { findings }: Examination,
): Promise<void> {
  for (const { element, ...signature } of signaturesOf(profile, record)) {
    if (!files) {
      findings.skipped('record-signatures', text('被签名的文件不在手边', 'The signed files are not at hand'));
      continue;
    }
    const { verifyRecordSignature } = await import('../../trust/record-signature.js');
    await verifyRecordSignature(signature, files, { ...at, record: record.code, element }, findings);
  }
}
