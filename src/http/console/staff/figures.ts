import { sql } from 'kysely';
import { listAgencies } from '../../../agencies/agencies.js';
import { certificatesOf } from '../../../agencies/certificates.js';
import type { Gateway } from '../../../home/gateway.js';
import { sealCertificates } from '../../../home/seal.js';
import { LOCAL } from '../../../publish/search/cells.js';
import type { Database } from '../../../store/tables/tables.js';
import type { Certificate } from '../../../trust/certificate.js';

// The dashboard's numbers. None of them reads the records: the search index keeps counts as it goes.

export interface Holding {
  readonly fonds: string;
  readonly year: string;
  readonly records: number;
  readonly open: number;
}

export interface Month {
  /** `2026-12`, in UTC. */
  readonly month: string;
  readonly accepted: number;
  readonly rejected: number;
}

export interface Expiring {
  /** Undefined for the archive's seal. */
  readonly agency?: { readonly code: string; readonly name: string };
  readonly certificate: Certificate;
}

export const EXPIRY_DAYS = 90;
const MONTHS = 12;

export function holdingsByFondsAndYear(db: Database): Promise<Holding[]> {
  return db
    .selectFrom('search_cells')
    .select(['fonds', 'year'])
    .select(sql<number>`cast(sum(size) as integer)`.as('records'))
    .select(sql<number>`cast(sum(case when audience = 'public' then size else 0 end) as integer)`.as('open'))
    .where('source', '=', LOCAL)
    .where('size', '>', 0)
    .groupBy(['fonds', 'year'])
    .orderBy('fonds')
    .orderBy('year')
    .execute();
}

/** The last twelve months, the earliest first. */
export async function transfersByMonth(db: Database): Promise<Month[]> {
  const now = new Date();
  const months = Array.from({ length: MONTHS }, (_, index) =>
    new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() + index + 1 - MONTHS))
      .toISOString()
      .slice(0, 7),
  );
  const month = sql<string>`substr(received, 1, 7)`;
  const rows = await db
    .selectFrom('transfers')
    .select(({ fn }) => ['status', month.as('month'), fn.countAll<number>().as('count')])
    .where('status', 'in', ['accepted', 'rejected'])
    .where('received', '>=', months[0] ?? '')
    .where('same_as', 'is', null)
    .groupBy(['status', month])
    .execute();
  const countOf = (wanted: string, status: string): number =>
    rows.find((row) => row.month === wanted && row.status === status)?.count ?? 0;
  return months.map((each) => ({
    month: each,
    accepted: countOf(each, 'accepted'),
    rejected: countOf(each, 'rejected'),
  }));
}

/** How many transfers are in each status that is not final. */
export async function undecidedTransfers(db: Database): Promise<Map<string, number>> {
  const rows = await db
    .selectFrom('transfers')
    .select(({ fn }) => ['status', fn.countAll<number>().as('count')])
    .where('status', 'in', ['received', 'checking', 'awaiting-review', 'failed'])
    .groupBy('status')
    .execute();
  return new Map(rows.map(({ status, count }) => [status, count]));
}

/** The seal and the agencies' certificates in use that have expired or soon will, the soonest first. */
export async function expiringCertificates({ db, paths }: Gateway): Promise<Expiring[]> {
  const all: Expiring[] = (await sealCertificates(paths)).slice(0, 1).map((certificate) => ({ certificate }));
  for (const agency of await listAgencies(db)) {
    for (const { certificate, retired } of await certificatesOf(db, agency.code))
      if (!retired) all.push({ agency, certificate });
  }
  const end = ({ certificate }: Expiring): number => certificate.notAfter.getTime();
  return all
    .filter((each) => end(each) < Date.now() + EXPIRY_DAYS * 86_400_000)
    .sort((a, b) => end(a) - end(b));
}
