import type { ByteSource } from '../common/bytes.js';
import type { CheckId } from '../common/checks.js';
import { Findings } from '../common/findings.js';
import { text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { verifyDocument } from './document.js';
import { verifyPackage } from './package.js';
import {
  UNREADABLE,
  type Examined,
  type Job,
  type Verification,
  type VerifyOptions,
} from './verification.js';

export type { Verification, VerifyOptions } from './verification.js';

/** Their errors are about whose a signature is. Any other error means that the file is not what was signed. */
const ABOUT_TRUST: readonly CheckId[] = ['certificate', 'certificate-chain', 'revocation'];

async function examine(source: ByteSource, job: Job): Promise<Examined> {
  const head = (await source.read(0, 1024)).toString('latin1');
  if (head.startsWith('PK')) return verifyPackage(source, job);
  // A byte-order mark, white space, and the zero bytes of UTF-16 may come first.
  if (/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff|\x84\x31\x95\x33)?[\s\0]*</.test(head)) {
    const { isEep } = await import('../catalogue/eep/detect.js');
    if (!(await isEep(source))) return verifyDocument(source, job);
    const { verifyEep } = await import('./eep.js');
    return verifyEep(source, job);
  }
  const message = text(
    '此文件既不是 zip 信息包，也不是 XML。可核验的有：信息包、回执、电子文件封装包（EEP）和带签名的 XML。',
    'The file is neither a zip package nor XML. What can be verified is a package, a receipt, an EEP or signed XML.',
  );
  job.findings.error('package-structure', 'package.unrecognised', message, { path: job.name });
  return UNREADABLE;
}

/** Verifies a package, a receipt, an EEP or any enveloped-signed XML, told apart by content. Uses no network. */
export async function verifyAnything(source: ByteSource, options: VerifyOptions): Promise<Verification> {
  const [findings, now] = [new Findings(), new Date()];
  const { subject, signatures } = await examine(source, { ...options, findings, now });
  const failed = findings.checks().filter(({ errors }) => errors > 0);
  const deciding = signatures.filter(({ role }) => role !== 'eep-earlier');
  const isSigned = deciding.length > 0;
  return {
    intact:
      isSigned &&
      deciding.every(({ intact }) => intact) &&
      failed.every(({ id }) => ABOUT_TRUST.includes(id)),
    trusted: isSigned && deciding.every(({ trusted }) => trusted),
    name: options.name,
    verifiedAt: timestamp(now),
    subject,
    signatures,
    findings: findings.list,
  };
}
