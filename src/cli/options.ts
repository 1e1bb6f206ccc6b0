import { InvalidArgumentError } from 'commander';

/** Gathers the values of an option that may be repeated. */
export function collect(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}

/** A parser for an option that takes a whole number. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new InvalidArgumentError(
      max === Number.MAX_SAFE_INTEGER ? `(${min}, ${min + 1}, …)` : `(${min}–${max})`,
    );
  };
}

/** Where a package's receipt is saved unless another place is named. */
export function receiptPathOf(file: string): string {
  return `${file.replace(/\.(zip|xml)$/i, '')}.receipt.xml`;
}
