const BASE_36 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';
/** GB 32100 leaves out I, O, S, V and Z. */
const CREDIT_ALPHABET = '0123456789ABCDEFGHJKLMNPQRTUWXY';

function weightedSum(body: string, alphabet: string, weight: (index: number) => number): number {
  return Array.from(body).reduce(
    (sum, character, index) => sum + alphabet.indexOf(character) * weight(index),
    0,
  );
}

/**
 * The check character that an organisation code should end in: the nine-character code of GB 11714, or the
 * eighteen-character unified social credit code of GB 32100. Undefined for anything of another shape.
 */
export function organisationCheckCharacter(code: string): string | undefined {
  if (/^[0-9A-Z]{8}-?[0-9X]$/u.test(code)) {
    const sum = weightedSum(code.slice(0, 8), BASE_36, (index) => 2 ** (8 - index) % 11);
    return '0123456789X'.charAt((11 - (sum % 11)) % 11);
  }
  if (/^[0-9A-HJ-NPQRTUWXY]{18}$/u.test(code)) {
    const sum = weightedSum(code.slice(0, 17), CREDIT_ALPHABET, (index) => 3 ** index % 31);
    return CREDIT_ALPHABET.charAt((31 - (sum % 31)) % 31);
  }
  return undefined;
}

/** The check character that a citizen's identity number (GB 11643) should end in, if it has that shape. */
export function citizenCheckCharacter(number: string): string | undefined {
  if (!/^\d{17}[\dX]$/u.test(number)) return undefined;
  const sum = weightedSum(number.slice(0, 17), BASE_36, (index) => 2 ** (17 - index) % 11);
  return '10X98765432'.charAt(sum % 11);
}
