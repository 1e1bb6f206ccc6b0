import { hoursFromNow } from '../../../accounts/expiry.js';
import { GatewayError } from '../../../common/errors.js';
import { newId } from '../../../common/ids.js';
import { timestamp } from '../../../common/time.js';
import type { Report } from '../../../intake/report/report.js';
import type { Database } from '../../../store/tables/tables.js';

// In the database, as the next page may be asked of another gateway that shares it.

export interface DryRun {
  readonly id: string;
  /** The file that was checked. */
  readonly name: string;
  readonly checked: string;
  readonly passed: boolean;
  readonly hasMarked: boolean;
}

const KEPT = { hours: 24, each: 10 } as const;

/** An account's dry runs, the latest first. */
export async function listDryRuns(db: Database, account: string): Promise<DryRun[]> {
  const rows = await db
    .selectFrom('dry_runs')
    .select(['id', 'about'])
    .where('account', '=', account)
    .where('expires', '>', timestamp())
    .orderBy('expires', 'desc')
    .execute();
  return rows.map(({ id, about }) => ({ id, ...(JSON.parse(about) as Omit<DryRun, 'id'>) }));
}

export async function requireDryRun(db: Database, account: string, id: string): Promise<DryRun> {
  const found = (await listDryRuns(db, account)).find((each) => each.id === id);
  if (found) return found;
  throw new GatewayError(
    'not-found',
    '没有这个预检结果，或它已过期。请重新预检。',
    'There is no such check, or it has expired. Run it again.',
  );
}

export async function readMarked(db: Database, { id }: DryRun): Promise<Buffer | undefined> {
  const row = await db.selectFrom('dry_runs').select('marked').where('id', '=', id).executeTakeFirst();
  return row?.marked ? Buffer.from(row.marked, 'base64') : undefined;
}

/** Keeps a report in place of the account's oldest, and gives its id. */
export async function saveDryRun(
  db: Database,
  { account, name, report, marked }: { account: string; name: string; report: Report; marked?: Buffer },
): Promise<string> {
  const surplus = (await listDryRuns(db, account)).slice(KEPT.each - 1);
  for (const { id } of surplus) await db.deleteFrom('dry_runs').where('id', '=', id).execute();
  await db.deleteFrom('dry_runs').where('expires', '<=', timestamp()).execute();
  const id = newId();
  const about: Omit<DryRun, 'id'> = {
    name,
    checked: timestamp(),
    passed: report.status === 'accepted',
    hasMarked: marked !== undefined,
  };
  const texts = {
    about: JSON.stringify(about),
    report: JSON.stringify(report),
    marked: marked?.toString('base64'),
  };
  await db
    .insertInto('dry_runs')
    .values({ id, account, expires: hoursFromNow(KEPT.hours), ...texts })
    .execute();
  return id;
}
