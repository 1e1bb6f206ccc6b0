import type { Profile } from '../profile.js';
import type { ArchivalRecord } from '../record.js';

/** A signature that a record carries in its own metadata. */
export interface CarriedSignature {
  /** The element that holds the signature's value. */
  readonly element: string;
  readonly value: string;
  readonly certificates: string[];
  readonly algorithm?: string;
  readonly rule?: string;
  readonly time?: string;
  readonly signer?: string;
}

export function signaturesOf(profile: Profile, record: ArchivalRecord): CarriedSignature[] {
  const { signature } = profile.plan.definition;
  if (!signature) return [];
  return [record, ...record.groups].flatMap(({ values }) => {
    const all = (id: string | undefined): string[] =>
      values.filter(({ element }) => element === id).map(({ value }) => value);
    const [value] = all(signature.value);
    if (value === undefined) return [];
    const details = (['algorithm', 'rule', 'time', 'signer'] as const).flatMap((key) =>
      all(signature[key]).map((detail) => [key, detail] as const),
    );
    return [
      {
        element: signature.value,
        value,
        certificates: all(signature.certificate),
        ...Object.fromEntries(details),
      },
    ];
  });
}
