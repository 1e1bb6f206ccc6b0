import { element, type Xml } from '../../xml/write.js';
import { normalDates } from './dates.js';
import type { Description, Term } from './description.js';
import { schemaLocation } from './schema-location.js';

export const MARC = {
  namespace: 'http://www.loc.gov/MARC21/slim',
  schema: 'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd',
};

type Subfield = readonly [code: string, value: string];

export interface DataField {
  readonly tag: string;
  readonly indicators: string;
  /** The first holds the record's value. */
  readonly subfields: readonly [Subfield, ...Subfield[]];
}

export interface MarcRecord {
  /** With zeros for the record's length and base address. */
  readonly leader: string;
  readonly controls: readonly (readonly [tag: string, value: string])[];
  readonly fields: readonly DataField[];
}

type Target = readonly [term: Term, tag: string, indicators: string, code: string, ...fixed: Subfield[]];

/** Where each term goes in MARC 21, in order of tag. Each value has a field to itself. */
export const MARC_TARGETS: readonly Target[] = [
  ['identifier', '024', '8 ', 'a'],
  ['repositoryCode', '040', '  ', 'a'],
  ['classNumber', '084', '  ', 'a'],
  ['documentNumber', '088', '  ', 'a'],
  ['code', '099', '  ', 'a'],
  ['title', '245', '00', 'a'],
  ['alternativeTitle', '246', '3 ', 'a'],
  ['dates', '260', '  ', 'c'],
  ['extent', '300', '  ', 'a'],
  ['duration', '300', '  ', 'a'],
  ['mediaType', '347', '  ', 'b'],
  ['note', '500', '  ', 'a'],
  ['access', '506', '  ', 'a'],
  ['description', '520', '  ', 'a'],
  ['rights', '540', '  ', 'a'],
  ['source', '541', '  ', 'a'],
  ['relation', '544', '  ', 'n'],
  ['language', '546', '  ', 'a'],
  ['retention', '583', '  ', 'z'],
  ['person', '600', '14', 'a'],
  ['subject', '650', ' 4', 'a'],
  ['place', '651', ' 4', 'a'],
  ['keyword', '653', '  ', 'a'],
  ['documentType', '655', ' 4', 'a'],
  ['resourceType', '655', ' 7', 'a', ['2', 'dct']],
  ['provenance', '710', '2 ', 'a'],
  // The profiles do not tell people from bodies among authors, as 100 and 110 would need.
  ['creator', '720', '  ', 'a', ['4', 'cre']],
  ['contributor', '720', '  ', 'a', ['4', 'ctb']],
  ['groupTitle', '773', '0 ', 't'],
  ['fonds', '773', '0 ', 'o'],
  ['repository', '852', '  ', 'a'],
];

/** Leader/06, by DCMI type. Anything else is mixed materials. */
const RECORD_TYPES = new Map([
  ['Text', 't'],
  ['StillImage', 'k'],
  ['MovingImage', 'g'],
  ['Sound', 'i'],
]);

const CHINESE = /^(?:汉语|汉文|中文|zh|chi|zho)/i;

/** Field 008. The day of entry is not part of a description, so it is zeros; `|` is "no attempt to code". */
function fixedData(description: Description): string {
  const [first, last] = normalDates(description).map((date) => date.slice(0, 4));
  const dates = first === undefined ? 'nuuuuuuuu' : last === undefined ? `s${first}    ` : `i${first}${last}`;
  const language = CHINESE.test(description.get('language')[0] ?? '') ? 'chi' : '|||';
  return `000000${dates}cc ${'|'.repeat(17)}${language} d`;
}

export function marcOf(description: Description): MarcRecord {
  const { level, code } = description.record;
  const type = RECORD_TYPES.get(description.get('resourceType')[0] ?? '') ?? 'p';
  const fields = MARC_TARGETS.flatMap(([term, tag, indicators, subfield, ...fixed]) =>
    description.get(term).map((value, index): DataField => ({
      // 245 does not repeat: further titles are varying forms.
      ...(tag === '245' && index > 0 ? { tag: '246', indicators: '3 ' } : { tag, indicators }),
      subfields: [[subfield, value], ...fixed],
    })),
  );
  return {
    // 07: collection or subunit; 08: under archival control; 09: Unicode; 17: minimal level; 18: not ISBD.
    leader: `00000n${type}${level === 'volume' ? 'c' : 'd'}aa22000007  4500`,
    controls: [
      ['001', code],
      ['008', fixedData(description)],
    ],
    fields,
  };
}

export function marcXml({ leader, controls, fields }: MarcRecord): Xml {
  return element(
    'record',
    { xmlns: MARC.namespace, ...schemaLocation(MARC.namespace, MARC.schema) },
    element('leader', {}, leader),
    controls.map(([tag, value]) => element('controlfield', { tag }, value)),
    fields.map(({ tag, indicators, subfields }) =>
      element(
        'datafield',
        { tag, ind1: indicators[0], ind2: indicators[1] },
        subfields.map(([code, value]) => element('subfield', { code }, value)),
      ),
    ),
  );
}
