import { excerpt } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import { lastPositionAt, positionAt } from '../entries/position.js';
import { OaiError } from './error.js';

type Argument = 'identifier' | 'metadataPrefix' | 'from' | 'until' | 'set' | 'resumptionToken';

interface Signature {
  readonly required: readonly Argument[];
  readonly optional: readonly Argument[];
}

const LIST: Signature = {
  required: ['metadataPrefix'],
  optional: ['from', 'until', 'set', 'resumptionToken'],
};

/** OAI-PMH 2.0, section 4. */
const VERBS = {
  Identify: { required: [], optional: [] },
  ListMetadataFormats: { required: [], optional: ['identifier'] },
  ListSets: { required: [], optional: ['resumptionToken'] },
  GetRecord: { required: ['identifier', 'metadataPrefix'], optional: [] },
  ListIdentifiers: LIST,
  ListRecords: LIST,
} satisfies Record<string, Signature>;

export type Verb = keyof typeof VERBS;
export type OaiRequest = { readonly verb: Verb } & Readonly<Partial<Record<Argument, string>>>;

/** A metadataPrefix, or one level of a setSpec. */
export const NAME = /^[\w.!~*'()-]+$/;
const DATE = /^(?!0000)\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?$/;

const startOf = (date: string): string => (date.includes('T') ? date : `${date}T00:00:00Z`);
const endOf = (date: string): string => (date.includes('T') ? date : `${date}T23:59:59Z`);

function isDate(value: string): boolean {
  if (!DATE.test(value)) return false;
  const date = new Date(startOf(value));
  return !Number.isNaN(date.getTime()) && timestamp(date) === startOf(value);
}

const badArgument = (zh: string, en: string): OaiError => new OaiError('badArgument', zh, en);

function readVerb(parameters: URLSearchParams): Verb {
  const [verb = '', ...others] = parameters.getAll('verb');
  if (others.length === 0 && Object.hasOwn(VERBS, verb)) return verb as Verb;
  const verbs = Object.keys(VERBS).join(', ');
  throw new OaiError(
    'badVerb',
    `verb 须恰好给出一次，且为以下之一：${verbs}。`,
    `Give verb exactly once, as one of ${verbs}.`,
  );
}

function valueFault(name: Argument, value: string): OaiError | undefined {
  const shown = excerpt(value);
  if ((name === 'from' || name === 'until') && !isDate(value)) {
    return badArgument(
      `${name} 的值“${shown}”不是日期：应为 YYYY-MM-DD 或 YYYY-MM-DDThh:mm:ssZ。`,
      `${name} is "${shown}"; it must be a real date, as YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.`,
    );
  }
  const parts = name === 'set' ? value.split(':') : name === 'metadataPrefix' ? [value] : [];
  if (!parts.every((part) => NAME.test(part))) {
    const verb = name === 'set' ? 'ListSets' : 'ListMetadataFormats';
    return badArgument(
      `${name} 的值“${shown}”不合语法；可用的值见 ${verb}。`,
      `${name} is "${shown}", which is not well formed; ${verb} gives the values.`,
    );
  }
  return name === 'identifier' && value === ''
    ? badArgument('identifier 不能为空。', 'identifier must not be empty.')
    : undefined;
}

function rangeFault({ from, until }: OaiRequest): OaiError | undefined {
  if (from === undefined || until === undefined) return undefined;
  if (from.length !== until.length) {
    return badArgument(
      'from 与 until 须同为日期，或同为精确到秒的时间。',
      'from and until must both be days, or both be seconds.',
    );
  }
  return from > until
    ? badArgument('from 不能晚于 until。', 'from must not be later than until.')
    : undefined;
}

/** A well-formed request. Throws `badVerb`, or an AggregateError with a `badArgument` for each fault. */
export function readRequest(parameters: URLSearchParams): OaiRequest {
  const verb = readVerb(parameters);
  const { required, optional }: Signature = VERBS[verb];
  const known = [...required, ...optional];
  const given: Partial<Record<Argument, string>> = {};
  const faults: (OaiError | undefined)[] = [];

  const stranger = [...parameters.keys()].find(
    (name) => name !== 'verb' && !known.some((each) => each === name),
  );
  if (stranger !== undefined) {
    const [shown, takes] = [excerpt(stranger), known.join(', ')];
    faults.push(
      badArgument(
        `${verb} 没有参数“${shown}”；可用的参数：${takes || '无'}。`,
        `${verb} has no argument "${shown}"; it takes ${takes || 'none'}.`,
      ),
    );
  }
  for (const name of known) {
    const [value, ...repeats] = parameters.getAll(name);
    if (value === undefined) continue;
    given[name] = value;
    faults.push(
      repeats.length > 0
        ? badArgument(`${name} 只能给出一次。`, `Give ${name} only once.`)
        : valueFault(name, value),
    );
  }
  if (given.resumptionToken === undefined) {
    for (const name of required.filter((each) => given[each] === undefined)) {
      faults.push(badArgument(`${verb} 缺少参数 ${name}。`, `${verb} needs the argument ${name}.`));
    }
  } else if (Object.keys(given).length > 1) {
    faults.push(
      badArgument('resumptionToken 只能与 verb 同用。', 'resumptionToken goes with no argument but verb.'),
    );
  }

  const request = { verb, ...given };
  const found = faults.filter((fault) => fault !== undefined);
  if (found.length > 0) throw new AggregateError(found);
  const fault = rangeFault(request);
  if (fault) throw fault;
  return request;
}

const clamp = (position: number): number => Math.max(0, Math.min(position, Number.MAX_SAFE_INTEGER));

/** The positions that `from` and `until` take in: both ends, and the whole of a day in UTC (2.7.1). */
export function rangeOf({ from, until }: OaiRequest): { after: number; last: number } {
  return {
    after: from === undefined ? 0 : clamp(positionAt(startOf(from)) - 1),
    last: clamp(until === undefined ? Infinity : lastPositionAt(endOf(until))),
  };
}
