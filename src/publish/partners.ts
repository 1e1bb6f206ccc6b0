import { GatewayError } from '../common/errors.js';
import { hashToken, newToken } from '../common/ids.js';
import { excerpt } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { CODE } from '../home/settings.js';
import { writeLog } from '../store/log.js';
import type { Database } from '../store/tables/tables.js';
import { PUBLIC, type Audience } from './audience.js';

/** Another archive, which may also harvest the controlled (控制) records of some fonds. */
export interface Partner {
  readonly name: string;
  readonly fonds: readonly string[];
  readonly created: string;
}

/** A page is one statement with a part for each fonds, and SQLite limits its parts and its values. */
const MOST_FONDS = 100;
const NAME = /^[^\p{C}\ufffe\uffff]{1,200}$/u;

function assertWellFormed(name: string, fonds: readonly string[]): void {
  if (!NAME.test(name)) {
    throw new GatewayError(
      'usage',
      '合作馆名称应为 1 至 200 个可见字符。',
      "A partner's name must be 1 to 200 visible characters.",
    );
  }
  if (fonds.length === 0 || fonds.length > MOST_FONDS) {
    throw new GatewayError(
      'usage',
      `给出了 ${fonds.length} 个全宗；应为 1 至 ${MOST_FONDS} 个。`,
      `${fonds.length} fonds were named; a partner has 1 to ${MOST_FONDS}.`,
    );
  }
  const bad = fonds.find((code) => !CODE.test(code));
  if (bad !== undefined) {
    throw new GatewayError(
      'usage',
      `“${excerpt(bad)}”不是全宗号：应为 1 至 64 个字母、汉字或数字，中间可有 . _ · -。`,
      `"${excerpt(bad)}" is not a fonds code: it must be 1 to 64 letters or digits, with . _ · - allowed after the first.`,
    );
  }
}

/** Registers a partner, and gives its token. Only the token's hash is kept. */
export async function addPartner(
  db: Database,
  partner: Omit<Partner, 'created'>,
  actor: string,
): Promise<string> {
  const [name, fonds] = [partner.name.trim(), partner.fonds];
  assertWellFormed(name, fonds);
  const token = newToken('partner');
  await db.transaction().execute(async (trx) => {
    const { numInsertedOrUpdatedRows } = await trx
      .insertInto('partners')
      .values({ name, fonds: JSON.stringify(fonds), token_hash: hashToken(token), created: timestamp() })
      .onConflict((conflict) => conflict.column('name').doNothing())
      .executeTakeFirstOrThrow();
    if (numInsertedOrUpdatedRows === 0n) {
      throw new GatewayError(
        'conflict',
        `合作馆“${name}”已经登记。要更改其全宗或令牌，请先将其移除。`,
        `The partner "${name}" is already registered. To change its fonds or its token, remove it first.`,
      );
    }
    await writeLog(trx, { actor, action: 'partner.added', subject: name, detail: fonds.join(', ') });
  });
  return token;
}

export async function listPartners(db: Database): Promise<Partner[]> {
  const rows = await db.selectFrom('partners').select(['name', 'fonds', 'created']).orderBy('name').execute();
  return rows.map((row) => ({ ...row, fonds: JSON.parse(row.fonds) as string[] }));
}

/** Its token stops working at once. */
export async function removePartner(db: Database, name: string, actor: string): Promise<void> {
  await db.transaction().execute(async (trx) => {
    const { numDeletedRows } = await trx
      .deleteFrom('partners')
      .where('name', '=', name)
      .executeTakeFirstOrThrow();
    if (numDeletedRows === 0n) {
      throw new GatewayError(
        'not-found',
        `没有登记名为“${excerpt(name)}”的合作馆。`,
        `No partner "${excerpt(name)}" is registered.`,
      );
    }
    await writeLog(trx, { actor, action: 'partner.removed', subject: name });
  });
}

/** The public, or the partner whose token this is. A wrong token is refused, lest a partner quietly get less. */
export async function audienceOfToken(db: Database, token: string | undefined): Promise<Audience> {
  if (token === undefined) return PUBLIC;
  const row = await db
    .selectFrom('partners')
    .select(['name', 'fonds'])
    .where('token_hash', '=', hashToken(token))
    .executeTakeFirst();
  if (row) return { kind: 'partner', name: row.name, fonds: JSON.parse(row.fonds) as string[] };
  throw new GatewayError(
    'unauthenticated',
    '这不是合作馆的令牌。获取开放目录不需要令牌。',
    "This is not a partner's token. The open catalogue needs no token.",
  );
}
