import { findAgency, type Agency } from '../../agencies/agencies.js';
import { agenciesOf, certificatesOf, type AgencyCertificate } from '../../agencies/certificates.js';
import type { Findings, Place } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { MANIFEST_NAME } from '../../envelope/manifest.js';
import type { Gateway } from '../../home/gateway.js';
import { loadAuthorities } from '../../trust/authorities.js';
import { judgeCertificate, type Judgement } from '../../trust/judge.js';
import { EEP_PATH, type Signatory, type Submission } from './open-submission.js';

/** A registered agency, and a signature on the submission by a certificate that is or was the agency's. */
export interface Sender {
  readonly agency: Agency;
  readonly certificates: readonly AgencyCertificate[];
  readonly signatory?: Signatory;
}

/** The file that bears the signature. An EEP sent by itself has no package.xml. */
const placeOf = ({ manifestBytes }: Submission): Place => ({
  path: manifestBytes ? MANIFEST_NAME : EEP_PATH,
});

async function agencyCode(
  { db }: Gateway,
  { header, signatories }: Submission,
  sentBy?: string,
): Promise<string | undefined> {
  const said = header.agency ?? sentBy;
  if (said !== undefined) return said;
  const holders = new Set(
    (await Promise.all(signatories.map(({ certificate }) => agenciesOf(db, certificate)))).flat(),
  );
  return holders.size === 1 ? [...holders][0] : undefined;
}

/** Finds the agency that a submission is from. `sentBy` is the agency whose token brought it, if one did. */
export async function identifySender(
  gateway: Gateway,
  submission: Submission,
  sentBy: string | undefined,
  findings: Findings,
): Promise<Sender | undefined> {
  const { archive } = submission.header;
  const own = gateway.settings.archive.code;
  if (archive !== undefined && archive !== own) {
    const words = text(
      `移交包是发给档案馆 ${excerpt(archive)} 的，本馆代码是 ${own}。请核对后重新打包（--archive）。`,
      `The package is addressed to archive ${excerpt(archive)}, and this is archive ${own}. Pack it again with the right --archive.`,
    );
    findings.error('package-structure', 'package.wrong-archive', words, placeOf(submission));
  }
  const code = await agencyCode(gateway, submission, sentBy);
  if (sentBy !== undefined && code !== sentBy) {
    const words = text(
      `移交包写明的单位是 ${excerpt(code ?? '')}，提交者却是 ${sentBy}。各单位只能提交自己的移交包。`,
      `The package is from agency ${excerpt(code ?? '')}, but agency ${sentBy} sent it. An agency may send only its own.`,
    );
    findings.error('package-structure', 'package.wrong-agency', words, placeOf(submission));
    return undefined;
  }
  // With no sound signature, which has been reported, there is no certificate to find fault with.
  if (code === undefined && submission.signatories.length === 0) return undefined;
  const agency = code === undefined ? undefined : await findAgency(gateway.db, code);
  if (!agency) {
    const words =
      code === undefined
        ? text(
            '签名证书未在本馆登记，或登记在多个单位名下，无法确定移交单位。请先向档案馆登记证书，或用 pack 打包并写明单位代码。',
            'The signing certificate is registered for no agency, or for several, so the sender is not known. Register it with the archive, or name the agency in a package made with "pack".',
          )
        : text(
            `单位 ${excerpt(code)} 未在本馆登记。请核对单位代码，或请档案馆登记。`,
            `The agency ${excerpt(code)} is not registered here. Check its code, or ask the archive to register it.`,
          );
    findings.error('certificate', 'certificate.unknown-agency', words, placeOf(submission));
    return undefined;
  }
  const certificates = await certificatesOf(gateway.db, agency.code);
  const signatory = submission.signatories.find(({ certificate }) =>
    certificates.some((known) => known.certificate.fingerprint === certificate.fingerprint),
  );
  return { agency, certificates, signatory };
}

/** Judges the signer's certificate as it stood when the transfer was received. */
export async function judgeSender(
  { paths, settings }: Gateway,
  submission: Submission,
  { sender, received }: { sender: Sender; received: string },
  findings: Findings,
): Promise<Judgement | undefined> {
  const { certificate, embedded = [] } = sender.signatory ?? submission.signatories[0] ?? {};
  if (!certificate) return undefined;
  const registered = sender.certificates.find(
    (known) => known.certificate.fingerprint === certificate.fingerprint,
  );
  // A certificate is often retired because its key has leaked, so what is still waiting falls with it.
  if (registered?.retired !== undefined) {
    const day = registered.retired.slice(0, 10);
    const words = text(
      `签名证书已于 ${day} 停用。请用现行证书重新签名。`,
      `The signing certificate was retired on ${day}. Sign again with the present one.`,
    );
    findings.error('certificate', 'certificate.retired', words, placeOf(submission));
  }
  const store = {
    pinned: registered ? [registered.certificate] : [],
    ...(await loadAuthorities(paths.certs)),
  };
  const { requireChain, requireRevocation } = settings.trust;
  const intermediates = [...embedded, ...(registered?.intermediates ?? [])];
  const options = {
    store,
    intermediates,
    at: new Date(received),
    mustBePinned: true,
    requireChain,
    requireRevocation,
  };
  return judgeCertificate(certificate, { ...options, ...placeOf(submission) }, findings);
}
