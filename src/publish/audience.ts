import { codeKey } from '../profiles/record.js';
import type { Access } from '../store/tables/core.js';

/** Who is asking. */
export type Audience =
  | { readonly kind: 'public' }
  | { readonly kind: 'partner'; readonly name: string; readonly fonds: readonly string[] }
  | { readonly kind: 'staff' };

export const PUBLIC: Audience = { kind: 'public' };

/** Whether an audience may see a record that has not been withdrawn. */
export function maySee(audience: Audience, access: Access, fonds: string): boolean {
  if (access === 'open' || audience.kind === 'staff') return true;
  return (
    access === 'controlled' &&
    audience.kind === 'partner' &&
    audience.fonds.some((granted) => codeKey(granted) === codeKey(fonds))
  );
}
