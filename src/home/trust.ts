import { loadAuthorities } from '../trust/authorities.js';
import { readCertificates, type Certificate } from '../trust/certificate.js';
import type { TrustStore } from '../trust/judge.js';
import type { Gateway } from './gateway.js';
import { sealCertificates } from './seal.js';

export interface HomeTrust {
  readonly store: TrustStore;
  readonly seals: Certificate[];
}

/** Whom a gateway trusts: its seals, past and present, its agencies' certificates in use, and its CAs. */
export async function gatewayTrust({ db, paths }: Gateway): Promise<HomeTrust> {
  const seals = await sealCertificates(paths);
  const rows = await db
    .selectFrom('agency_certificates')
    .select('pem')
    .where('retired', 'is', null)
    .execute();
  const agencies = rows.flatMap(({ pem }) => readCertificates(pem).slice(0, 1));
  return { seals, store: { pinned: [...seals, ...agencies], ...(await loadAuthorities(paths.certs)) } };
}
