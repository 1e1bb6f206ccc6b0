import { GatewayError } from '../common/errors.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import { readCertificates, type Certificate } from '../trust/certificate.js';

export interface AgencyCertificate {
  readonly certificate: Certificate;
  /** The CA certificates that came in the same file. They help to build a chain, and are not trusted. */
  readonly intermediates: readonly Certificate[];
  readonly added: string;
  readonly retired?: string;
}

export async function certificatesOf(db: Database, agency: string): Promise<AgencyCertificate[]> {
  const rows = await db
    .selectFrom('agency_certificates')
    .selectAll()
    .where('agency', '=', agency)
    .orderBy('added')
    .execute();
  return rows.flatMap(({ pem, added, retired }) => {
    const [certificate, ...intermediates] = readCertificates(pem);
    return certificate ? [{ certificate, intermediates, added, retired: retired ?? undefined }] : [];
  });
}

/** The agencies that have a certificate in use. */
export async function agenciesOf(db: Database, certificate: Certificate): Promise<string[]> {
  const rows = await db
    .selectFrom('agency_certificates')
    .select('agency')
    .where('fingerprint', '=', certificate.fingerprint)
    .where('retired', 'is', null)
    .execute();
  return rows.map((row) => row.agency);
}

/** Registers the signer's certificate in a file, or takes a retired one back into use. */
export async function addCertificate(
  db: Database,
  agency: string,
  file: Buffer | string,
  actor: string,
): Promise<Certificate> {
  const all = readCertificates(file);
  // In a file with a chain, in whatever order, the signer's is the one that issued none of the others.
  const signers = all.filter((one) => !all.some((other) => other !== one && other.issuer === one.subject));
  const [certificate] = signers;
  if (!certificate || signers.length > 1) {
    throw new GatewayError(
      'usage',
      '文件中应当只有一张签名者证书（可附其证书链）。请逐张登记。',
      "The file must hold one signer's certificate, with or without its chain. Register them one at a time.",
    );
  }
  const pem = [certificate, ...all.filter((one) => one !== certificate)]
    .map((one) => `${one.pem.trim()}\n`)
    .join('');
  const { fingerprint } = certificate;
  await db
    .insertInto('agency_certificates')
    .values({ agency, fingerprint, pem, added: timestamp() })
    .onConflict((conflict) => conflict.columns(['agency', 'fingerprint']).doUpdateSet({ pem, retired: null }))
    .execute();
  await writeLog(db, { actor, action: 'agency.certificate-added', subject: agency, detail: fingerprint });
  return certificate;
}

/** Stops accepting a certificate, named by the start of its fingerprint. What it signed before stays good. */
export async function retireCertificate(
  db: Database,
  agency: string,
  start: string,
  actor: string,
): Promise<Certificate> {
  const prefix = start.replaceAll(':', '').toLowerCase();
  const matches = (await certificatesOf(db, agency)).filter(
    ({ certificate, retired }) =>
      !retired && prefix.length >= 8 && certificate.fingerprint.startsWith(prefix),
  );
  const certificate = matches.length === 1 ? matches[0]?.certificate : undefined;
  if (!certificate) {
    throw new GatewayError(
      'not-found',
      `单位 ${agency} 在用的证书中，没有唯一一张指纹以“${excerpt(start)}”开头（至少 8 位）。`,
      `No single certificate that ${agency} has in use has a fingerprint starting "${excerpt(start)}" (give 8 characters or more).`,
    );
  }
  const { fingerprint } = certificate;
  await db
    .updateTable('agency_certificates')
    .set({ retired: timestamp() })
    .where('agency', '=', agency)
    .where('fingerprint', '=', fingerprint)
    .execute();
  await writeLog(db, { actor, action: 'agency.certificate-retired', subject: agency, detail: fingerprint });
  return certificate;
}
