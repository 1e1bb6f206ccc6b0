import { text, type Text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { DUBLIN_CORE, OAI_DC, type DublinCore } from '../publish/crosswalks/dublin-core.js';
import { childOf, childrenOf, parseMarkup, repair, textOf, type Markup } from './markup.js';
import type { Origin, SourceRecord } from './record.js';

/** What one `record` element of a page amounts to. */
export type Item =
  | { readonly kind: 'record'; readonly identifier: string; readonly record: SourceRecord }
  | { readonly kind: 'deleted'; readonly identifier: string }
  | { readonly kind: 'bad'; readonly identifier?: string; readonly reason: Text };

const RECORD_LENGTH = 1_000_000;
const IDENTIFIER_LENGTH = 2000;
const MAX_ORIGINS = 16;

const REASONS = {
  illFormed: text('XML 格式不正确', 'its XML is ill-formed'),
  unnamed: text('没有标识符', 'it has no identifier'),
  longName: text(
    `标识符超过 ${IDENTIFIER_LENGTH} 个字符`,
    `its identifier is over ${IDENTIFIER_LENGTH} characters`,
  ),
  large: text(`记录超过 ${RECORD_LENGTH} 个字符`, `it is over ${RECORD_LENGTH} characters`),
  empty: text('没有都柏林核心（oai_dc）元数据', 'it has no Dublin Core (oai_dc) metadata'),
  travelled: text(`已被转发 ${MAX_ORIGINS} 次以上`, `it has been republished over ${MAX_ORIGINS} times`),
};

/** A day as it is, or a moment in UTC. Undefined for anything else. */
export function datestampOf(value: string | undefined): string | undefined {
  const [, day, time] = /^([12]\d{3}-\d\d-\d\d)(T[\d:.]{5,18}(?:Z|[+-]\d\d:?\d\d))?$/.exec(value ?? '') ?? [];
  if (day === undefined) return undefined;
  const moment = new Date(day + (time ?? ''));
  if (Number.isNaN(moment.getTime()) || !timestamp(new Date(day)).startsWith(day)) return undefined;
  return time === undefined ? day : timestamp(moment);
}

function dublinCoreIn(metadata: Markup | undefined): DublinCore {
  const container = childOf(metadata, 'dc');
  const dc: DublinCore = {};
  for (const name of Object.keys(DUBLIN_CORE) as (keyof DublinCore)[]) {
    const values = childrenOf(container, name).map(textOf).filter(Boolean);
    if (values.length > 0) dc[name] = values;
  }
  return dc;
}

function originsIn(record: Markup): Origin[] {
  const [provenance] = childrenOf(record, 'about').flatMap((about) => childrenOf(about, 'provenance'));
  const origins: Origin[] = [];
  let step = childOf(provenance, 'originDescription');
  for (; step; step = childOf(step, 'originDescription')) {
    origins.push({
      baseUrl: textOf(childOf(step, 'baseURL')),
      identifier: textOf(childOf(step, 'identifier')),
      datestamp: datestampOf(textOf(childOf(step, 'datestamp'))),
      metadataNamespace: textOf(childOf(step, 'metadataNamespace')) || OAI_DC.namespace,
      harvestDate: datestampOf(step['#attributes']?.harvestDate),
      altered: ['true', '1'].includes(step['#attributes']?.altered ?? ''),
    });
  }
  return origins;
}

/** The header of a record that cannot be read whole: a deletion must still be honoured. */
function headerAlone(xml: string): Promise<Markup | undefined> {
  const start = xml.search(/<(?:[\w.-]{1,50}:)?header[\s>]/);
  return parseMarkup(start < 0 ? '' : xml.slice(start, start + 10 * IDENTIFIER_LENGTH));
}

export async function readRecord(given: string): Promise<Item> {
  const xml = repair(given);
  const tooLarge = xml.length > RECORD_LENGTH;
  const root = tooLarge ? undefined : await parseMarkup(xml);
  const header = root ? childOf(root, 'header') : await headerAlone(xml);
  const identifier = textOf(childOf(header, 'identifier'));
  if (identifier === '') return { kind: 'bad', reason: root ? REASONS.unnamed : REASONS.illFormed };
  const bad = (reason: Text): Item => ({ kind: 'bad', identifier, reason });
  if (identifier.length > IDENTIFIER_LENGTH) return bad(REASONS.longName);
  if (header?.['#attributes']?.status?.trim() === 'deleted') return { kind: 'deleted', identifier };
  if (!root) return bad(tooLarge ? REASONS.large : REASONS.illFormed);

  const dc = dublinCoreIn(childOf(root, 'metadata'));
  if (Object.keys(dc).length === 0) return bad(REASONS.empty);
  const origins = originsIn(root);
  if (origins.length > MAX_ORIGINS) return bad(REASONS.travelled);
  const datestamp = datestampOf(textOf(childOf(header, 'datestamp')));
  const sets = childrenOf(header, 'setSpec').map(textOf);
  return {
    kind: 'record',
    identifier,
    record: { identifier, datestamp, sets, dc, origins, repaired: xml !== given },
  };
}
