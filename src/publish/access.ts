import type { Markers } from '../profiles/record.js';
import type { Access } from '../store/tables/core.js';

const OPEN = new Set(['开放', '公开']);
const CONTROLLED = new Set(['控制', '原控']);
const UNCLASSIFIED = new Set(['无', '公开']);
const STATE_SECRET = /秘密|机密|绝密|機密|絕密/u;

function isDeclassified({ declassification }: Markers): boolean {
  return declassification.length > 0 && declassification.every((value) => value === '已解密');
}

function isUnclassified(markers: Markers): boolean {
  const { classification, declassification } = markers;
  if (isDeclassified(markers)) {
    return classification.every(
      (value) => UNCLASSIFIED.has(value) || value === '内部' || STATE_SECRET.test(value),
    );
  }
  // 未解密 says that the record is still classified, whatever its 密级 says.
  return declassification.length === 0 && classification.every((value) => UNCLASSIFIED.has(value));
}

/**
 * The one rule for what may be published. `open` records are for anyone, `controlled` ones for partner
 * archives too. An unknown value, a missing marker or markers that disagree make a record `closed`.
 */
export function accessOf(markers: Markers): Access {
  const { access } = markers;
  if (access.length === 0 || !isUnclassified(markers)) return 'closed';
  if (access.every((value) => OPEN.has(value))) return 'open';
  return access.every((value) => CONTROLLED.has(value)) ? 'controlled' : 'closed';
}

/** The level of state secret (秘密, 机密, 绝密) that a record still has, if any. */
export function stateSecretOf(markers: Markers): string | undefined {
  return isDeclassified(markers)
    ? undefined
    : markers.classification.find((value) => STATE_SECRET.test(value));
}
