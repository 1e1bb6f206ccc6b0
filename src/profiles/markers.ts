import { distance } from 'fastest-levenshtein';
import type { Markers } from './record.js';

export type MarkerKind = keyof Markers;

export const MARKER_KINDS: readonly MarkerKind[] = ['access', 'classification', 'declassification'];

/** The headings that are access markers in every profile. KZBS is the field name of 控制标识. */
export const MARKER_HEADINGS: ReadonlyMap<string, MarkerKind> = new Map([
  ['开放状态', 'access'],
  ['控制标识', 'access'],
  ['KZBS', 'access'],
  ['密级', 'classification'],
  ['解密标识', 'declassification'],
]);

/** The values that some standard gives to each marker. */
export const MARKER_VALUES: Readonly<Record<MarkerKind, readonly string[]>> = {
  access: ['开放', '公开', '控制', '原控'],
  classification: ['公开', '无', '内部', '限制', '秘密', '机密', '绝密'],
  declassification: ['已解密', '未解密'],
};

/** The words with which the standards say "open" and "not classified". */
export const SAME_MEANING: Readonly<Record<MarkerKind, readonly string[]>> = {
  access: ['开放', '公开'],
  classification: ['公开', '无'],
  declassification: [],
};

/**
 * Other ways of writing each marker. 密级 is too short for edit distance, which would take 等级 and 密码 for it,
 * so its slips are spelt out.
 */
const LOOKALIKES: readonly (readonly [string, RegExp])[] = [
  ['解密标识', /解密(标[识志记示]|状态|与否|情况)|是否已?解密|^JMB[SZ]$|^DECLASSIFI/u],
  ['开放状态', /(开放|公开)(状[态况]|标[识志记示]|属性|与否)|是否(开放|公开)|^(开放|公开|KFZT)$/u],
  ['控制标识', /(控制|划控)(标[识志记示]|状态|符)|是否控制|^(控制|KZB.|KZ.S|K.BS)$/u],
  [
    '密级',
    /[密秘蜜][级极]|^(密[及集急纪别]?|级密|MJ|MIJI)$|密(等级|程度)|是否[涉保]密|^涉密|^SECURITYCLASS/u,
  ],
];

const SIMPLIFIED = new Map(
  Array.from('開狀態標識級誌', (old, index) => [old, '开状态标识级志'.charAt(index)]),
);

/** The marker that an unknown heading nearly matches. Ignoring such a column could publish a closed record. */
export function nearMarker(key: string): string | undefined {
  const simple = key.replace(/[開狀態標識級誌]/gu, (old) => SIMPLIFIED.get(old) ?? old).replace(/[_-]/gu, '');
  const lookalike = LOOKALIKES.find(([, pattern]) => pattern.test(simple));
  if (lookalike) return lookalike[0];
  if (simple.length > 5) return undefined;
  const sorted = (name: string): string => Array.from(name).sort().join('');
  return ['开放状态', '控制标识', '解密标识'].find(
    (marker) => distance(simple, marker) <= 1 || sorted(simple) === sorted(marker),
  );
}

const CLOSING = /^(?:[绝絕机機秘]密(?:级|★.{0,8})?|控制(?:使用)?|原控|(?:不予?|未|非)(?:开放|公开))$/u;

/** Whether a folded value is, as a whole, a marking that keeps a record closed. */
export function isClosingValue(value: string): boolean {
  return CLOSING.test(value);
}
