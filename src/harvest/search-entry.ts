import type { DublinCore } from '../publish/crosswalks/dublin-core.js';
import { valueOfSet } from '../publish/entries/lists.js';
import type { Entry } from '../publish/search/entries.js';
import { recordKey, type SourceRecord } from './record.js';

const CARD_LENGTH = 500;

/** A harvested record as the search index takes it. Another gateway's sets give its fonds, category and year. */
export function searchEntryOf(source: string, record: SourceRecord, staffOnly: boolean): Entry {
  const { identifier, sets, dc } = record;
  const values = (...names: (keyof DublinCore)[]): string[] => names.flatMap((name) => dc[name] ?? []);
  const first = (name: keyof DublinCore): string | undefined =>
    dc[name]?.[0]?.slice(0, CARD_LENGTH).toWellFormed();
  const fromSet = (kind: string): string => {
    const spec = sets.find((set) => set.startsWith(`${kind}:`));
    return spec === undefined ? '' : valueOfSet(spec).replace(/\p{Cc}/gu, '');
  };
  const dates = [fromSet('year'), ...values('date')].join(' ');
  return {
    key: recordKey(identifier),
    cell: {
      source,
      fonds: fromSet('fonds'),
      category: fromSet('category'),
      year: /(?<!\d)[12]\d{3}/.exec(dates)?.[0] ?? 'unknown',
      retention: '',
      access: staffOnly ? 'controlled' : 'open',
      audience: staffOnly ? 'staff' : 'public',
    },
    card: { code: identifier, title: first('title') ?? '', creator: first('creator'), date: first('date') },
    text: {
      title: values('title'),
      creator: values('creator', 'contributor'),
      subject: values('subject'),
      description: values('description'),
      identifier: values('identifier'),
      coverage: values('coverage'),
      type: values('type'),
      other: values('publisher', 'date', 'source', 'relation', 'language', 'format'),
    },
  };
}
