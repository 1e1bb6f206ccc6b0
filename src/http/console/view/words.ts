import { text, type Lang, type Text } from '../../../common/text.js';
import type { Html } from '../../../common/html.js';
import { accessWords } from '../../../preservation/words.js';
import type { ExportFormat } from '../../../publish/exports/formats.js';
import { LOCAL } from '../../../publish/search/cells.js';
import type { Filter } from '../../../publish/search/search.js';
import type { Access, TransferStatus } from '../../../store/tables/core.js';
import { badge, type Tone } from './widgets.js';

export const FILTER_NAMES: Readonly<Record<Filter, Text>> = {
  fonds: text('全宗', 'Fonds'),
  category: text('门类', 'Category'),
  year: text('年度', 'Year'),
  retention: text('保管期限', 'Retention'),
  source: text('来源', 'Source'),
};

const VALUE_NAMES = new Map([
  ['category WS', text('文书档案', 'Documents')],
  ['category ZP', text('照片档案', 'Photographs')],
  ['category LX', text('录像档案', 'Video')],
  ['category LY', text('录音档案', 'Sound')],
  ['year unknown', text('年度不详', 'Year unknown')],
  ['retention 永久', text('永久', 'Permanent')],
  ['retention 30年', text('30年', '30 years')],
  ['retention 10年', text('10年', '10 years')],
  [`source ${LOCAL}`, text('本馆', 'This archive')],
]);

export function valueName(filter: Filter, value: string, lang: Lang): string {
  return VALUE_NAMES.get(`${filter} ${value}`)?.[lang] ?? value;
}

const EXPORT_NAMES: Readonly<Record<ExportFormat, string>> = {
  ...{ xlsx: 'Excel', csv: 'CSV', dbf: 'DBF', dat18: 'DA/T 18' },
  ...{ ead: 'EAD 2002', iso2709: 'ISO 2709', turtle: 'Turtle', jsonld: 'JSON-LD' },
};
export const EXPORT_CHOICES = Object.entries(EXPORT_NAMES);

/** By OAI-PMH prefix or export format. One that is not here is a profile's id. */
export const FORMAT_NAMES: ReadonlyMap<string, string> = new Map([
  ...EXPORT_CHOICES,
  ['ead', 'EAD (ISAD(G))'],
  ...Object.entries({ oai_dc: 'Dublin Core', oai_ead: 'EAD 2002', marc21: 'MARCXML', rdf: 'RDF/XML' }),
]);

export const TRANSFER_STATES: Readonly<Record<TransferStatus, readonly [Tone, Text]>> = {
  received: ['busy', text('排队中', 'Queued')],
  checking: ['busy', text('检测中', 'Checking')],
  'awaiting-review': ['warn', text('待审核', 'To review')],
  accepted: ['good', text('已接收', 'Accepted')],
  rejected: ['bad', text('已退回', 'Rejected')],
  failed: ['warn', text('网关出错', 'Failed')],
};

export function statusBadge(status: TransferStatus, lang: Lang): Html {
  const [tone, words] = TRANSFER_STATES[status];
  return badge(tone, words[lang]);
}

export function accessBadge(record: { access: Access; withdrawn: boolean }, lang: Lang): Html {
  const tone = record.withdrawn
    ? 'quiet'
    : ({ open: 'good', controlled: 'warn', closed: 'bad' } as const)[record.access];
  return badge(tone, accessWords(record)[lang]);
}
