import type { Profile } from '../../profiles/profile.js';
import { allValues, type ArchivalRecord } from '../../profiles/record.js';
import { describe, type Archive, type Description } from './description.js';

const AREA = '.—';
const SPACE = '\u3000';

/** `2024-03` as `202403□□`: eight digits, with □ for each that is unknown (9.4.2, 9.4.5). Free text stays as it is. */
function eightDigits(dates: string): string {
  const ends = dates.split('/').map((end) => /^\d{4}(?:-\d\d){0,2}(?=$|T)/.exec(end)?.[0]);
  if (ends.includes(undefined)) return dates;
  return ends.map((end = '') => end.replaceAll('-', '').padEnd(8, '□')).join('-');
}

/** A date that was written with this standard's own marks keeps them, and a reign year gains its Gregorian one (9.4.3). */
function dateArea(description: Description): string {
  const { profile, record } = description;
  const [dates] = description.get('dates');
  if (dates === undefined) return '□'.repeat(8);
  const written =
    allValues(record).find(({ element }) => profile.element(element)?.roles.includes('date'))?.written ?? '';
  if (/[□?？[［(（]/u.test(written)) return written;
  const isReign = /^\p{Script=Han}/u.test(written) && !/^[〇○零一二三四五六七八九]{4}/u.test(written);
  return isReign ? `${written}(${eightDigits(dates)})` : eightDigits(dates);
}

function titleArea(description: Description): string {
  const documentNumber = description
    .get('documentNumber')
    .join(';')
    .replace(/〔(\d{4})〕/gu, '[$1]');
  const creator = [...description.get('creator'), ...description.get('contributor')].join(';');
  // A parallel title is in another language (9.1.1.2); anything else that goes with the title is a subtitle.
  const others = description
    .get('alternativeTitle')
    .map((title) => (/\p{Script=Han}/u.test(title) ? `:${title}` : `=${title}`));
  const [parallel, subtitles] = ['=', ':'].map((mark) =>
    others.filter((title) => title.startsWith(mark)).join(''),
  );
  return [
    description.get('title').join(':'),
    parallel,
    subtitles,
    documentNumber && `:${documentNumber}`,
    `/${creator || '□□□'}`,
  ].join('');
}

/** 公开级 need not be given, and a declassified record goes by its new level, which that is (9.3.1.2). */
function classification({ record: { markers } }: Description): string[] {
  if (markers.declassification.includes('已解密')) return [];
  return markers.classification.filter((level) => level !== '无' && level !== '公开');
}

export function dat18Lines(description: Description): string[] {
  const areas = [
    description.get('documentType'),
    [...classification(description), ...description.get('retention')],
    [dateArea(description)],
    [...description.get('extent'), ...description.get('duration')],
    ...description.get('note').map((note) => [note]),
  ];
  const body = areas.filter((units) => units.length > 0).map((units) => `${AREA}${units.join(':')}`);
  const row = (...units: (readonly string[])[]): string => units.flat().join(SPACE.repeat(2));
  return [
    row(description.get('classNumber'), description.get('repositoryCode')),
    row(description.get('code'), description.get('identifier')),
    `${titleArea(description)}${body.join('')}`,
    ...description.get('description').map((summary) => `${SPACE.repeat(2)}${summary}`),
    [...description.get('subject'), ...description.get('keyword')].join(SPACE),
  ]
    .filter((line) => line !== '')
    .map((line) => line.replace(/[\n\r\u0085\u2028\u2029]+/gu, ' '));
}

/** A record's entry (条目) in the paragraph form of DA/T 18-1999, 6.1, as lines of plain text. */
export function dat18Entry(profile: Profile, record: ArchivalRecord, archive: Archive): string {
  return dat18Lines(describe(profile, record, archive)).join('\n');
}
