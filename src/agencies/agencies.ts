import { GatewayError } from '../common/errors.js';
import { hashToken, newToken } from '../common/ids.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { CODE } from '../home/settings.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import { illegalCharacter } from '../xml/write.js';
import { addCertificate } from './certificates.js';

export interface Agency {
  readonly code: string;
  readonly name: string;
  /** The fonds (全宗) that it may transfer. Empty means any. */
  readonly fonds: readonly string[];
  readonly created: string;
}

const COLUMNS = ['code', 'name', 'fonds', 'created'] as const;

function fromRow(row: Record<(typeof COLUMNS)[number], string>): Agency {
  return { ...row, fonds: JSON.parse(row.fonds) as string[] };
}

export async function findAgency(db: Database, code: string): Promise<Agency | undefined> {
  const row = await db.selectFrom('agencies').select(COLUMNS).where('code', '=', code).executeTakeFirst();
  return row && fromRow(row);
}

export async function requireAgency(db: Database, code: string): Promise<Agency> {
  const agency = await findAgency(db, code);
  if (agency) return agency;
  throw new GatewayError(
    'not-found',
    `没有登记代码为 ${excerpt(code)} 的单位。`,
    `No agency ${excerpt(code)} is registered.`,
  );
}

export async function agencyOfToken(db: Database, token: string): Promise<Agency | undefined> {
  const row = await db
    .selectFrom('agencies')
    .select(COLUMNS)
    .where('token_hash', '=', hashToken(token))
    .executeTakeFirst();
  return row && fromRow(row);
}

export async function listAgencies(db: Database): Promise<Agency[]> {
  return (await db.selectFrom('agencies').select(COLUMNS).orderBy('code').execute()).map(fromRow);
}

/** A list of fonds as people type it. */
export function splitFonds(list: string): string[] {
  return [...new Set(list.split(/[,，、;；\s]+/u).filter((fonds) => fonds !== ''))];
}

function assertWellFormed(codes: readonly string[], name: string): void {
  const bad = codes.find((code) => !CODE.test(code));
  if (bad !== undefined) {
    throw new GatewayError(
      'usage',
      `代码“${excerpt(bad)}”不可用：应为 1 至 64 个字母、汉字或数字，中间可有 . _ · -。`,
      `The code "${excerpt(bad)}" cannot be used: it must be 1 to 64 letters or digits, with . _ · - allowed after the first.`,
    );
  }
  if (name.trim() === '' || name.length > 200 || illegalCharacter(name) !== undefined) {
    throw new GatewayError(
      'usage',
      '单位名称应为 1 至 200 个可见字符。',
      "An agency's name must be 1 to 200 visible characters.",
    );
  }
}

/** Registers an agency, and gives its token. Only the token's hash is kept. */
export async function addAgency(
  db: Database,
  agency: Omit<Agency, 'created'> & { certificate: Buffer | string },
  actor: string,
): Promise<string> {
  const { code, name, fonds, certificate } = agency;
  assertWellFormed([code, ...fonds], name);
  const token = newToken('agency');
  await db.transaction().execute(async (trx) => {
    if (await findAgency(trx, code)) {
      throw new GatewayError(
        'conflict',
        `单位 ${code} 已经登记。`,
        `The agency ${code} is already registered.`,
      );
    }
    const row = { code, name: name.trim(), fonds: JSON.stringify(fonds), created: timestamp() };
    await trx
      .insertInto('agencies')
      .values({ ...row, token_hash: hashToken(token) })
      .execute();
    await writeLog(trx, { actor, action: 'agency.added', subject: code, detail: row.name });
    await addCertificate(trx, code, certificate, actor);
  });
  return token;
}

export async function updateAgency(
  db: Database,
  code: string,
  changes: Partial<Pick<Agency, 'name' | 'fonds'>>,
  actor: string,
): Promise<Agency> {
  const agency = await requireAgency(db, code);
  const { name = agency.name, fonds = agency.fonds } = changes;
  assertWellFormed(fonds, name);
  await db
    .updateTable('agencies')
    .set({ name: name.trim(), fonds: JSON.stringify(fonds) })
    .where('code', '=', code)
    .execute();
  await writeLog(db, {
    actor,
    action: 'agency.changed',
    subject: code,
    detail: `${name}; ${fonds.join(', ')}`,
  });
  return requireAgency(db, code);
}

/** Gives the agency a new token. The old one stops working at once. */
export async function replaceToken(db: Database, code: string, actor: string): Promise<string> {
  await requireAgency(db, code);
  const token = newToken('agency');
  await db
    .updateTable('agencies')
    .set({ token_hash: hashToken(token) })
    .where('code', '=', code)
    .execute();
  await writeLog(db, { actor, action: 'agency.token-replaced', subject: code });
  return token;
}
