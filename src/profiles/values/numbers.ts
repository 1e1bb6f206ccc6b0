import { fold } from '../fold.js';

const NUMBER = /^\+?(\d{1,3}(?:,\d{3}){1,5}|\d{1,18})(?:\.(\d{1,18}))?(\D*)$/u;

const SIZE_POWERS: ReadonlyMap<string, number> = new Map([
  ...['', '字节', 'B', 'BYTE', 'BYTES'].map((unit) => [unit, 0] as const),
  ...['K', 'M', 'G', 'T'].flatMap((prefix, index) =>
    ['', 'B', 'IB', '字节'].map((suffix) => [prefix + suffix, index + 1] as const),
  ),
]);

interface Quantity {
  /** Without separators, leading zeros or a fraction of zero. */
  readonly number: string;
  readonly decimals: number;
  /** Folded. */
  readonly unit: string;
}

export function readQuantity(written: string): Quantity | undefined {
  const [, whole, fraction = '', unit = ''] = NUMBER.exec(fold(written)) ?? [];
  if (whole === undefined) return undefined;
  const digits = whole.replaceAll(',', '').replace(/^0+(?=\d)/u, '');
  const significant = fraction.replace(/0+$/u, '');
  return { number: significant ? `${digits}.${significant}` : digits, decimals: fraction.length, unit };
}

/** A file size in bytes, from `1024`, `1024字节` or `1.5 MB`. */
export function readSize(written: string): string | undefined {
  const quantity = readQuantity(written);
  const power = quantity && SIZE_POWERS.get(quantity.unit);
  if (!quantity || power === undefined) return undefined;
  if (power === 0) return quantity.number.includes('.') ? undefined : quantity.number;
  return BigInt(Math.round(Number(quantity.number) * 1024 ** power)).toString();
}

/** A size in bytes must be exact. One in larger units may be rounded either way, by 1000 or by 1024. */
export function sizeAgrees(written: string, bytes: number): boolean {
  const quantity = readQuantity(written);
  if (!quantity) return false;
  const power = SIZE_POWERS.get(quantity.unit) ?? 0;
  if (power === 0) return Number(quantity.number) === bytes;
  return [1000, 1024].some(
    (base) => Math.abs(bytes / base ** power - Number(quantity.number)) < 10 ** -quantity.decimals,
  );
}
