import type { RawField } from '../../profiles/record.js';

/** What a column of a thesaurus or a name list holds. `name` is the entry of a name list. */
type Column = 'term' | 'name' | 'use' | 'usedFor' | 'broader' | 'narrower' | 'other';

const HEADINGS: Readonly<Record<Column, string>> = {
  term: '主题词 叙词 正式主题词 款目主题词 款目词 词目 词条 词 规范词 term descriptor subject preferredterm',
  name: '姓名 人名 名称 规范名 规范名称 规范姓名 规范人名 机构名称 name preferredname authorizedname',
  use: '用 用项 y use',
  usedFor:
    '代 代项 d uf usedfor 非正式主题词 同义词 别名 又名 异名 曾用名 原名 笔名 化名 字 号 简称 variant variants alias aliases',
  broader: '属 属项 s bt broader 上位词',
  narrower: '分 分项 f nt narrower 下位词',
  other: '序号 族 族首词 z tt 参 参项 c rt related 拼音 汉语拼音 范畴号 分类号 注释 备注 生卒年 简介 note',
};

const COLUMNS = new Map(
  Object.entries(HEADINGS).flatMap(([column, names]) =>
    names.split(' ').map((name) => [name, column as Column]),
  ),
);

/** Also reads headings such as `用(Y)`, `Y 用` and `Used for`. */
export function columnOf(heading: string): Column | undefined {
  const folded = heading.normalize('NFKC').toLowerCase();
  const parts = folded.match(/\p{sc=Han}+|[a-z]+/gu) ?? [];
  const [first, ...others] = parts.map((part) => COLUMNS.get(part));
  return COLUMNS.get(parts.join('')) ?? (others.every((other) => other === first) ? first : undefined);
}

// A comma or a space parts Chinese terms, but is also written inside "Snow, Edgar" and "孙 文".
const SEPARATOR =
  /[;；、|，\r\n]|(?<=\p{sc=Han}),|,(?=\s?\p{sc=Han})|(?<=\p{sc=Han}{2})\s+(?=\p{sc=Han}{2})/u;

/** The terms in a row's columns of one kind. A dash or a slash alone stands for none. */
export function termsIn(fields: readonly RawField[], column: Column): string[] {
  return fields
    .filter(({ name }) => columnOf(name) === column)
    .flatMap(({ value }) => (column === 'term' || column === 'name' ? value : value.split(SEPARATOR)))
    .map((term) => term.replace(/[\s\p{Cc}]+/gu, ' ').trim())
    .filter((term) => /[\p{L}\p{N}\p{Co}]/u.test(term) && term !== '无');
}
