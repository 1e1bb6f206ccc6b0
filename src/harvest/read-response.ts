import { timestamp } from '../common/time.js';
import { SourceFault } from './fault.js';
import {
  childOf,
  decodeLeniently,
  hasDoctype,
  parseMarkup,
  plainMarkup,
  repair,
  textOf,
  type Markup,
} from './markup.js';
import { datestampOf, readRecord, type Item } from './read-record.js';

export interface Page {
  /** The source's own time, if it gave one that can be read. */
  readonly responseDate?: string;
  readonly items: readonly Item[];
  /** The resumption token, unless the list is complete. */
  readonly next?: string;
  readonly listSize?: number;
}

const PREFIX = String.raw`(?:[\w.-]{1,50}:)?`;
const RECORD_START = new RegExp(
  String.raw`<${PREFIX}record(?:\s[^<>]{0,2000})?(?:/>|>(?=\s*<(?:${PREFIX}(?:header|metadata)[\s/>]|/${PREFIX}record>)))`,
  'g',
);
const LIST_END = new RegExp(String.raw`<${PREFIX}resumptionToken[\s/>]|</${PREFIX}ListRecords\s*>`, 'g');
const RECORD_END = new RegExp(String.raw`</${PREFIX}record\s*>`, 'g');
const ENVELOPE_LENGTH = 1_000_000;

/** Cuts the records out of a page before any of it is parsed, so that an ill-formed one spoils only itself. */
function cut(plain: string): { envelope: string; records: string[] } {
  const starts = Array.from(plain.matchAll(RECORD_START), ({ index }) => index);
  const last = starts.at(-1);
  if (last === undefined) return { envelope: plain, records: [] };
  // What the last record holds is not the page's: the list's end is sought after it.
  LIST_END.lastIndex = last;
  for (const { index } of plain.slice(last).matchAll(RECORD_END)) LIST_END.lastIndex = last + index;
  const end = LIST_END.exec(plain)?.index ?? plain.length;
  return {
    envelope: plain.slice(0, starts[0]) + plain.slice(end),
    records: starts.map((start, index) => plain.slice(start, starts[index + 1] ?? end)),
  };
}

function notOai(): SourceFault {
  return new SourceFault(
    '来源的响应不是完整的 OAI-PMH 文档。请核对其 OAI-PMH 基地址，或稍后再试。',
    'The answer is not a whole OAI-PMH document. Check the base URL, or try again later.',
  );
}

async function readEnvelope(plain: string): Promise<Markup> {
  if (hasDoctype(plain) && !/<!DOCTYPE\s+html/i.test(plain)) {
    throw new SourceFault(
      '来源的响应含有 DOCTYPE，已拒绝。OAI-PMH 响应不应含有 DOCTYPE。',
      'The answer has a DOCTYPE, and is refused. An OAI-PMH response has none.',
    );
  }
  const root = plain.length > ENVELOPE_LENGTH ? undefined : await parseMarkup(repair(plain));
  if (root?.['#name'] !== 'OAI-PMH') throw notOai();
  return root;
}

/** Whether the answer to Identify says that the source takes times to the second. All must take days. */
export async function takesSeconds(body: Buffer): Promise<boolean> {
  const root = await readEnvelope(plainMarkup(decodeLeniently(body)));
  return textOf(childOf(childOf(root, 'Identify'), 'granularity')) === 'YYYY-MM-DDThh:mm:ssZ';
}

function responseDateOf(root: Markup): string | undefined {
  const written = textOf(childOf(root, 'responseDate'));
  const zoneless = datestampOf(`${written}Z`);
  // A time without its zone may be local. Going back by the largest offset misses nothing.
  if (zoneless !== undefined) return timestamp(new Date(Date.parse(zoneless) - 14 * 3_600_000));
  const date = datestampOf(written);
  return date === undefined ? undefined : timestamp(new Date(date));
}

/** The answer to ListRecords. An OAI-PMH error is thrown, but for those that mean an empty list. */
export async function readPage(body: Buffer): Promise<Page> {
  const { envelope, records } = cut(plainMarkup(decodeLeniently(body)));
  const root = await readEnvelope(envelope);
  const responseDate = responseDateOf(root);
  const error = childOf(root, 'error');
  if (error) {
    const code = error['#attributes']?.code ?? '';
    if (code === 'noRecordsMatch') return { responseDate, items: [] };
    // The source's own words are left out: they could repeat the token.
    const named = /^[a-zA-Z]{1,30}$/.test(code) ? code : '?';
    throw new SourceFault(`来源返回 OAI-PMH 错误 ${named}。`, `The source gave the OAI-PMH error ${named}.`, {
      refusal: code,
    });
  }
  const list = childOf(root, 'ListRecords');
  if (!list) throw notOai();
  const items: Item[] = [];
  for (const record of records) items.push(await readRecord(record));
  const token = childOf(list, 'resumptionToken');
  const listSize = Number(token?.['#attributes']?.completeListSize) || undefined;
  return { responseDate, items, next: textOf(token) || undefined, listSize };
}
