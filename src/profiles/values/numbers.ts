import { fold } from '../fold.js';

const NUMBER = /^\+?(\d{1,3}(?:,\d{3}){1,5}|\d{1,18})(?:\.(\d{1,18}))?(?:E\+(\d\d?))?(\D*)$/u;

const SIZE_POWERS: ReadonlyMap<string, number> = new Map([
  ...['', '字节', 'B', 'BYTE', 'BYTES'].map((unit) => [unit, 0] as const),
  ...['K', 'M', 'G', 'T'].flatMap((prefix, index) =>
    ['', 'B', 'IB', '字节'].map((suffix) => [prefix + suffix, index + 1] as const),
  ),
]);

interface Quantity {
  /** Without separators, leading zeros or a fraction of zero. */
  readonly number: string;
  /** How many decimal places were written. Negative for a number rounded to tens or more. */
  readonly decimals: number;
  /** Folded. */
  readonly unit: string;
}

/** Excel writes a large number with an exponent, and rounds it: 5.37E+09. */
export function readQuantity(written: string): Quantity | undefined {
  const [, whole, fraction = '', exponent = '0', unit = ''] = NUMBER.exec(fold(written)) ?? [];
  if (whole === undefined) return undefined;
  const shift = Number(exponent);
  const shifted = whole.replaceAll(',', '') + fraction.slice(0, shift).padEnd(shift, '0');
  const digits = shifted.replace(/^0+(?=\d)/u, '');
  const significant = fraction.slice(shift).replace(/0+$/u, '');
  const number = significant ? `${digits}.${significant}` : digits;
  return { number, decimals: fraction.length - shift, unit };
}

/** 12.0 is a whole number, but 1.200 may be twelve hundred. */
export function isWhole({ number, decimals }: Quantity): boolean {
  return !number.includes('.') && decimals !== 3;
}

/** A file size in bytes, from `1024`, `1024字节` or `1.5 MB`. */
export function readSize(written: string): string | undefined {
  const quantity = readQuantity(written);
  const power = quantity && SIZE_POWERS.get(quantity.unit);
  if (!quantity || power === undefined) return undefined;
  if (power === 0) return isWhole(quantity) ? quantity.number : undefined;
  return BigInt(Math.round(Number(quantity.number) * 1024 ** power)).toString();
}

/** A size in bytes must be exact. One in larger units may be rounded either way, by 1000 or by 1024. */
export function sizeAgrees(written: string, bytes: number): boolean {
  const quantity = readQuantity(written);
  if (!quantity) return false;
  const power = SIZE_POWERS.get(quantity.unit) ?? 0;
  if (power === 0 && quantity.decimals >= 0) return Number(quantity.number) === bytes;
  return [1000, 1024].some(
    (base) => Math.abs(bytes / base ** power - Number(quantity.number)) < 10 ** -quantity.decimals,
  );
}
