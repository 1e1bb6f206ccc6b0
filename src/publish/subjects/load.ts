import { readTable } from '../../catalogue/table/read.js';
import type { Content } from '../../common/bytes.js';
import { inBatches } from '../../common/concurrency.js';
import type { Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import type { Gateway } from '../../home/gateway.js';
import type { RawRecord } from '../../profiles/record.js';
import { withLock } from '../../store/locks.js';
import { writeLog } from '../../store/log.js';
import type { TermList } from '../../store/tables/search.js';
import { tokensOf } from '../search/tokens.js';
import { columnOf, termsIn } from './columns.js';
import { MAX_TERM_TOKENS } from './terms.js';
import { buildVocabulary, type TermRow } from './vocabulary.js';

export interface LoadOptions {
  /** The file's name, for findings and the log. */
  readonly path: string;
  /** By default `names` if the entries are under a heading such as 姓名, else `subjects`. */
  readonly list?: TermList;
  readonly encoding?: string;
  readonly actor: string;
}

export interface LoadedTerms {
  readonly list: TermList;
  /** False if there were errors: the list is then as it was. */
  readonly loaded: boolean;
  readonly preferred: number;
  readonly variants: number;
}

const MAX_ROWS = 500_000;
const TERM_LENGTH = 200;

function rowOf({ fields, at }: RawRecord, findings: Findings): TermRow | undefined {
  const [term] = [...termsIn(fields, 'term'), ...termsIn(fields, 'name')];
  const relations = {
    use: termsIn(fields, 'use').map((choice) => choice.split(/(?<=[^+＋]) ?[+＋] ?(?=[\p{L}\p{N}])/u)),
    usedFor: termsIn(fields, 'usedFor'),
    broader: termsIn(fields, 'broader'),
    narrower: termsIn(fields, 'narrower'),
  };
  const related = Object.values(relations).flat(2);
  if (term === undefined) {
    if (related.length === 0) return undefined;
    const message = text(
      `此行填有“${excerpt(related.join('、'))}”，却没有词目。请在“主题词”或“姓名”列填写。`,
      `This row has "${excerpt(related.join(', '))}" but no entry. Give one in the column 主题词 (term) or 姓名 (name).`,
    );
    findings.error('mandatory-elements', 'element.missing', message, at);
    return undefined;
  }
  const long = [term, ...related].find(
    (each) => each.length > TERM_LENGTH || tokensOf(each).length > MAX_TERM_TOKENS,
  );
  if (long === undefined) return { term, at, ...relations };
  const message = text(
    `“${excerpt(long)}”过长：一个词最多 ${MAX_TERM_TOKENS} 个汉字或单词、${TERM_LENGTH} 个字符。多个词请用分号分隔。`,
    `"${excerpt(long)}" is too long: a term has up to ${MAX_TERM_TOKENS} Chinese characters or words, in ${TERM_LENGTH} characters. Put semicolons between terms.`,
  );
  findings.error('element-length', 'element.too-long', message, at);
  return undefined;
}

async function readRows(
  records: AsyncIterable<RawRecord>,
  path: string,
  findings: Findings,
): Promise<{ rows: TermRow[]; headings: Set<string> }> {
  const rows: TermRow[] = [];
  const headings = new Set<string>();
  for await (const record of records) {
    findings.examined('catalogue-readable');
    for (const { name } of record.fields) headings.add(name);
    const row = rowOf(record, findings);
    if (row && rows.push(row) > MAX_ROWS) {
      const message = text(`词表最多 ${MAX_ROWS} 行。`, `A list may have up to ${MAX_ROWS} rows.`);
      findings.error('catalogue-readable', 'catalogue.too-large', message, record.at);
      break;
    }
  }
  for (const heading of [...headings].filter((name) => columnOf(name) === undefined)) {
    const message = text(
      `“${excerpt(heading)}”列未被读取。可读取的列：主题词或姓名、用、代（别名）、属、分。`,
      `The column "${excerpt(heading)}" was not read. Those that are: 主题词 (term) or 姓名 (name), 用 (USE), 代 (UF), 属 (BT), 分 (NT).`,
    );
    findings.warning('catalogue-readable', 'element.unknown', message, { path });
  }
  if (rows.length === 0) {
    const message = text(
      '没有读到任何词。表头应有“主题词”或“姓名”列，还可有“用”“代”“属”“分”各列。',
      'No term was read. The header needs a column 主题词 (term) or 姓名 (name), and may have 用 (USE), 代 (UF), 属 (BT) and 分 (NT).',
    );
    findings.error('catalogue-readable', 'catalogue.no-terms', message, { path });
  }
  return { rows, headings };
}

/** Replaces the thesaurus or the name authority list with a table's terms, unless the table has errors. */
export async function loadTerms(
  { db, locks, settings }: Pick<Gateway, 'db' | 'locks' | 'settings'>,
  content: Content,
  options: LoadOptions,
  findings: Findings,
): Promise<LoadedTerms> {
  const { path, encoding, actor } = options;
  const isHeading = (cell: string): boolean => columnOf(cell) !== undefined;
  const table = readTable(content, { path, encoding, limits: settings.limits, isHeading }, findings);
  const { rows, headings } = await readRows(table, path, findings);
  const columns = Array.from(headings, columnOf);
  const list = options.list ?? (columns.includes('name') && !columns.includes('term') ? 'names' : 'subjects');
  const terms = buildVocabulary(rows, findings);
  if (findings.hasErrors) return { list, loaded: false, preferred: 0, variants: 0 };

  const variants = terms.filter(({ relations }) => relations.use.length > 0).length;
  await withLock(locks, 'terms', () =>
    db.transaction().execute(async (trx) => {
      await trx.deleteFrom('subject_terms').where('list', '=', list).execute();
      for await (const batch of inBatches(terms, 1000)) {
        const values = batch.map((term) => ({ ...term, list, relations: JSON.stringify(term.relations) }));
        await trx.insertInto('subject_terms').values(values).execute();
      }
      const detail = `${path}, ${terms.length} terms`;
      await writeLog(trx, { actor, action: 'thesaurus.loaded', subject: list, detail });
    }),
  );
  return { list, loaded: true, preferred: terms.length - variants, variants };
}

export async function clearTerms({ db }: Pick<Gateway, 'db'>, list: TermList, actor: string): Promise<void> {
  await db.transaction().execute(async (trx) => {
    await trx.deleteFrom('subject_terms').where('list', '=', list).execute();
    await writeLog(trx, { actor, action: 'thesaurus.cleared', subject: list });
  });
}
