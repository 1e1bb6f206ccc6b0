import { createHash } from 'node:crypto';
import { codeKey } from '../../profiles/record.js';
import type { Audience } from '../audience.js';

export const PUBLIC_SCOPE = '';

/** The scope of the partners who were granted a fonds. */
export function fondsScope(fonds: string): string {
  return `fonds:${codeKey(fonds)}`;
}

export function scopesOf(audience: Audience): string[] {
  const granted = audience.kind === 'partner' ? audience.fonds.map(fondsScope) : [];
  return [PUBLIC_SCOPE, ...new Set(granted.sort())];
}

// A list is named by a setSpec, or by one of these, which no setSpec can be.
export const EVERYTHING = '@all';
export const LOCAL = '@local';
export const HARVESTED = '@harvested';

export function profileList(profile: string): string {
  return `@profile:${profile}`;
}

export type SetKind = 'fonds' | 'category' | 'year' | 'source';

/** A setSpec. What its pattern does not allow is written as `~` and two hex digits for each UTF-8 byte. */
export function setSpec(kind: SetKind, value: string): string {
  const escaped = value.replace(/[^A-Za-z0-9_.-]+/g, (run) =>
    Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '~$&'),
  );
  return `${kind}:${escaped || '~'}`;
}

/** The value that a setSpec was made from. */
export function valueOfSet(spec: string): string {
  return spec
    .slice(spec.indexOf(':') + 1)
    .replace(/(?:~[0-9A-F]{2})+/g, (run) => Buffer.from(run.replaceAll('~', ''), 'hex').toString());
}

/** The part of EVERYTHING, LOCAL or a profile's list that is in a set. */
export function listWithin(whole: string, spec: string): string {
  // Every local record has a fonds, a category and a year, and no other record has.
  if (spec === 'fonds' || spec === 'category' || spec === 'year') return whole === EVERYTHING ? LOCAL : whole;
  if (whole === EVERYTHING) return spec === 'source' ? HARVESTED : spec;
  return whole === LOCAL && !spec.startsWith('source:') ? spec : `${whole}/${spec}`;
}

/** A republished record's key. It has small letters, which no `codeKey` has, and is short enough for any index. */
export function harvestedKey(identifier: string): string {
  return `harvested:${createHash('sha256').update(identifier).digest('base64url')}`;
}
