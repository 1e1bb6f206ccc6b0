/** Each era name (年号) with its first Gregorian year and the number of years that were counted in it. */
const ERAS: ReadonlyMap<string, readonly [first: number, years: number]> = new Map([
  // Ming. 洪武 runs to 35 because the 永乐 court struck out 建文 and counted on.
  ['洪武', [1368, 35]],
  ['建文', [1399, 4]],
  ['永乐', [1403, 22]],
  ['洪熙', [1425, 1]],
  ['宣德', [1426, 10]],
  ['正统', [1436, 14]],
  ['景泰', [1450, 8]],
  ['天顺', [1457, 8]],
  ['成化', [1465, 23]],
  ['弘治', [1488, 18]],
  ['正德', [1506, 16]],
  ['嘉靖', [1522, 45]],
  ['隆庆', [1567, 6]],
  ['万历', [1573, 48]],
  ['泰昌', [1620, 1]],
  ['天启', [1621, 7]],
  ['崇祯', [1628, 17]],
  ['弘光', [1645, 1]],
  ['隆武', [1645, 2]],
  ['永历', [1647, 37]],
  // Qing
  ['天命', [1616, 11]],
  ['天聪', [1627, 10]],
  ['崇德', [1636, 8]],
  ['顺治', [1644, 18]],
  ['康熙', [1662, 61]],
  ['雍正', [1723, 13]],
  ['乾隆', [1736, 60]],
  ['嘉庆', [1796, 25]],
  ['道光', [1821, 30]],
  ['咸丰', [1851, 11]],
  ['同治', [1862, 13]],
  ['光绪', [1875, 34]],
  ['宣统', [1909, 3]],
  // The Republic, whose count has no last year.
  ['民国', [1912, 199]],
  ['洪宪', [1916, 1]],
]);

const TRADITIONAL = '樂統順慶萬曆歷啟啓禎聰豐緒國憲華後';
const SIMPLIFIED = '乐统顺庆万历历启启祯聪丰绪国宪华后';
const DIGITS = '〇一二三四五六七八九';
const TENS: ReadonlyMap<string, number> = new Map([
  ['十', 10],
  ['廿', 20],
  ['卅', 30],
  ['百', 100],
]);

/** The characters of a number in a date, for use inside a regular expression. */
export const NUMERAL = '[\\d〇○零一二三四五六七八九十廿卅百元正]{1,5}';

const REIGN_DATE = new RegExp(
  `^(?:大?[明清][朝代]?|南明|后金|中华)?(\\p{Script=Han}{2})(${NUMERAL})年(.*)$`,
  'u',
);

/** Reads 34, 三十四, 卅四, 二〇二四, and the 元 or 正 of a first year or month. */
export function readNumeral(numeral: string): number {
  let total = 0;
  let pending = 0;
  for (const character of numeral) {
    const tens = TENS.get(character);
    if (tens === undefined) {
      const digit = '元正'.includes(character)
        ? 1
        : Math.max(DIGITS.indexOf(character), Number(character) || 0);
      pending = pending * 10 + digit;
    } else {
      total += (pending || 1) * tens;
      pending = 0;
    }
  }
  return total + pending;
}

export interface ReignDate {
  /** The Gregorian year in which the reign year began; undefined where the era had no such year. */
  readonly year: number | undefined;
  /** Whether months and days are Gregorian, as they are from 1912. Earlier ones are lunar. */
  readonly gregorian: boolean;
  /** What follows the year. */
  readonly rest: string;
}

/** Reads a date that begins with a Ming, Qing or Republican era: 清乾隆十年, 民国34年8月15日. */
export function readReign(date: string): ReignDate | undefined {
  const simplified = Array.from(date, (old) => SIMPLIFIED[TRADITIONAL.indexOf(old)] ?? old).join('');
  const [, name = '', numeral = '', rest = ''] = REIGN_DATE.exec(simplified) ?? [];
  const era = ERAS.get(name);
  if (!era) return undefined;
  const [first, years] = era;
  const count = readNumeral(numeral);
  return {
    year: count >= 1 && count <= years ? first + count - 1 : undefined,
    gregorian: first >= 1912,
    rest,
  };
}
