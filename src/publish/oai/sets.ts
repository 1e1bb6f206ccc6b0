import { element, type Xml } from '../../xml/write.js';
import { valueOfSet } from '../entries/lists.js';
import { readSets } from '../entries/read.js';
import { OaiError } from './error.js';
import { resumption, type Exchange } from './exchange.js';
import type { OaiRequest } from './request.js';

const SETS_A_PAGE = 1000;

const NAMES = new Map([
  ['fonds', '全宗 (fonds)'],
  ['category', '门类 (category)'],
  ['year', '年度 (year)'],
  ['source', '来源 (source)'],
  ['category:WS', '文书档案 (administrative records)'],
  ['category:ZP', '照片档案 (photographs)'],
  ['category:LX', '录像档案 (video)'],
  ['category:LY', '录音档案 (sound)'],
  ['year:unknown', '年度不详 (year unknown)'],
]);

const parentOf = (spec: string): string => spec.slice(0, spec.indexOf(':'));

function nameOf(spec: string, label = ''): string {
  return NAMES.get(spec) ?? `${NAMES.get(parentOf(spec)) ?? ''} ${valueOfSet(spec)} ${label}`.trim();
}

/** The sets that the audience has been told of in a header, with their parents. */
export async function listSets({ db, scopes, tokens }: Exchange, request: OaiRequest): Promise<Xml> {
  const { verb, resumptionToken } = request;
  const binding = [verb, ...scopes];
  const [after, cursor] =
    resumptionToken === undefined ? ['', 0] : (tokens.open(binding, resumptionToken) as [string, number]);
  const labels = await readSets(db, scopes);
  const children = [...labels.keys()];
  const specs = [...new Set(['fonds', 'category', 'year', ...children.map(parentOf), ...children])].sort();
  const remaining = specs.filter((spec) => spec > after);
  const page = remaining.slice(0, SETS_A_PAGE);
  if (page.length === 0) {
    throw new OaiError(
      'badResumptionToken',
      '集合已有变化；请从第一页重新开始。',
      'The sets have changed; start again from the first page.',
    );
  }
  const next =
    remaining.length > page.length ? tokens.seal(binding, [page.at(-1), cursor + page.length]) : undefined;
  return element(
    verb,
    {},
    page.map((spec) =>
      element(
        'set',
        {},
        element('setSpec', {}, spec),
        element('setName', {}, nameOf(spec, labels.get(spec))),
      ),
    ),
    resumption({ cursor, count: page.length, size: specs.length, next }),
  );
}
