import { listWithin } from '../entries/lists.js';
import { countEntries, readEntries } from '../entries/read.js';
import { wrap, type Answer } from './answer.js';
import { OaiError } from './error.js';
import { resumption, type Exchange } from './exchange.js';
import { bodyOfFormat, headerOf, listOfFormat, recordOf, requireFormat } from './record.js';
import { rangeOf, type OaiRequest } from './request.js';

/** What a token holds. Changing it needs a new FORMAT in token.ts. The size is 0 until it is counted. */
type Progress = readonly [
  prefix: string,
  set: string,
  after: number,
  last: number,
  cursor: number,
  size: number,
];

function startOf(request: OaiRequest): Progress {
  const { after, last } = rangeOf(request);
  return [request.metadataPrefix ?? '', request.set ?? '', after, last, 0, 0];
}

/** ListRecords and ListIdentifiers. */
export async function list(exchange: Exchange, request: OaiRequest): Promise<Answer> {
  const { db, scopes, tokens, settings } = exchange;
  const { verb, resumptionToken } = request;
  const { pageSize } = settings.oai;
  const binding = [verb, ...scopes];
  const [prefix, set, after, last, cursor, counted] =
    resumptionToken === undefined ? startOf(request) : (tokens.open(binding, resumptionToken) as Progress);
  const format = requireFormat(exchange, prefix);
  const ofFormat = listOfFormat(format);
  const selection = { scopes, after, last, list: set === '' ? ofFormat : listWithin(ofFormat, set) };

  const whole = verb === 'ListRecords';
  const read = await readEntries(db, selection, whole ? bodyOfFormat(format) : 'none', pageSize + 1);
  const page = read.slice(0, pageSize);
  const end = page.at(-1)?.position;
  if (end === undefined)
    throw new OaiError('noRecordsMatch', '没有符合条件的记录。', 'No record matches the request.');

  const more = read.length > pageSize;
  const size = more && counted === 0 ? await countEntries(db, selection) : counted;
  const onward: Progress = [prefix, set, end, last, cursor + page.length, size];
  return wrap(verb, {}, [
    ...page.flatMap((entry) => (whole ? recordOf : headerOf)(exchange, entry, format)),
    resumption({ cursor, count: page.length, size, next: more ? tokens.seal(binding, onward) : undefined }),
  ]);
}
