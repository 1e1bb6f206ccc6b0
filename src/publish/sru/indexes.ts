import { text, type Text } from '../../common/text.js';
import type { SearchField } from '../../store/tables/search.js';
import type { Filter } from '../search/search.js';
import type { Clause } from './cql.js';
import { Diagnostic } from './diagnostic.js';

export const CONTEXT_SETS = new Map([
  ['cql', 'info:srw/cql-context-set/1/cql-v1.2'],
  ['dc', 'info:srw/cql-context-set/1/dc-v1.1'],
  ['gateway', 'urn:archive-gateway:cql:1'],
]);

export type Index = { readonly set: string; readonly name: string; readonly title: Text } & (
  | { readonly kind: 'words'; readonly field?: SearchField }
  | { readonly kind: 'value'; readonly filter: Filter }
  | { readonly kind: 'year' | 'all' }
);

const ANYWHERE = { set: 'cql', kind: 'words', title: text('任意项', 'Any field') } as const;

function dc(field: SearchField, zh: string, en: string): Index {
  return { set: 'dc', name: field, title: text(zh, en), kind: 'words', field };
}

function own(filter: Filter, zh: string, en: string): Index {
  return { set: 'gateway', name: filter, title: text(zh, en), kind: 'value', filter };
}

export const INDEXES: readonly Index[] = [
  ...['serverChoice', 'anywhere', 'anyIndexes', 'allIndexes', 'keywords'].map((name) => ({
    ...ANYWHERE,
    name,
  })),
  { set: 'cql', name: 'allRecords', title: text('全部记录', 'Every record'), kind: 'all' },
  dc('title', '题名', 'Title'),
  dc('creator', '责任者', 'Creator or contributor'),
  { ...dc('creator', '责任者', 'Creator or contributor'), name: 'contributor' },
  dc('subject', '主题词、关键词、人物', 'Subject, keyword or person'),
  dc('description', '说明、附注', 'Description or note'),
  dc('identifier', '档号、文件编号', 'Archival code or other number'),
  dc('coverage', '地点', 'Place'),
  dc('type', '文种', 'Document type'),
  { set: 'dc', name: 'date', title: text('年度', 'Year'), kind: 'year' },
  { set: 'gateway', name: 'year', title: text('年度', 'Year'), kind: 'year' },
  own('fonds', '全宗号', 'Fonds'),
  own('category', '门类', 'Category'),
  own('retention', '保管期限', 'Retention period'),
  own('source', '来源', 'Source'),
];

function setOf({ contextSet, prefix }: Clause): string | undefined {
  // `srw` is the name that the cql set had in CQL 1.1.
  if (contextSet === undefined) return prefix === 'srw' ? 'cql' : prefix;
  const unversioned = (identifier: string): string => identifier.replace(/-v1\.\d$/, '');
  return (
    [...CONTEXT_SETS].find(([, known]) => unversioned(known) === unversioned(contextSet))?.[0] ?? contextSet
  );
}

/** The index that a clause names. One without a prefix is sought in every set. */
export function indexOf(clause: Clause): Index {
  const set = setOf(clause);
  if (set !== undefined && !CONTEXT_SETS.has(set)) throw new Diagnostic(15, set);
  const name = clause.index.toLowerCase();
  const index = INDEXES.find((each) => each.name.toLowerCase() === name && (set ?? each.set) === each.set);
  if (index) return index;
  throw new Diagnostic(16, [clause.prefix, clause.index].filter(Boolean).join('.'));
}
