import type { Place } from '../common/findings.js';
import type { Digest } from '../common/digest.js';

/** A named value as a catalogue gives it, before a profile has said what it is. */
export interface RawField {
  /** The tag's local name or the column's heading, as written. */
  readonly name: string;
  /** Empty for a container. */
  readonly value: string;
  readonly children?: readonly RawField[];
  readonly at: Place;
  /** Set where a spreadsheet held a number or a date and not text, which explains lost leading zeros. */
  readonly cell?: 'number' | 'date';
}

/** One child of an XML catalogue's root, or one or more rows of a table. */
export interface RawRecord {
  readonly fields: readonly RawField[];
  readonly at: Place;
}

/** Declared by the agency, captured from a file, or assigned by the archive. */
export type Origin = 'declared' | 'captured' | 'assigned';

export interface Value {
  /** The element's number (`A12`), or its field name (`DH`). */
  readonly element: string;
  /** The element's Chinese name, so that a stored record can be read without its profile. */
  readonly name: string;
  /** Never empty. Dates are in ISO 8601 extended form, numbers have no unit. */
  readonly value: string;
  readonly origin: Origin;
  /** What the agency wrote, where that differs from `value`. */
  readonly written?: string;
}

/** One occurrence of a repeating group: a component (组件), a process entry (过程), a signature and so on. */
export interface Group {
  /** The group's Chinese name. */
  readonly name: string;
  readonly values: readonly Value[];
  /** The path of the record's file that the group describes. */
  readonly file?: string;
}

/** The four access markers, read in every profile. Each holds every value that the record gives for it. */
export interface Markers {
  /** 开放状态 and 控制标识. */
  readonly access: readonly string[];
  /** 密级. */
  readonly classification: readonly string[];
  /** 解密标识. */
  readonly declassification: readonly string[];
}

export interface FileFormat {
  /** The gateway's own id, as the format policy uses it: `jpeg`. */
  readonly id: string;
  readonly name: string;
  readonly mediaType: string;
  readonly version?: string;
  /** The PRONOM id: `fmt/43`. */
  readonly puid?: string;
}

export interface RecordFile {
  /** The path in the submission. */
  readonly path: string;
  readonly size: number;
  /** Always SHA-256, whatever the submission listed. */
  readonly digest: Digest;
  readonly format?: FileFormat;
}

/** A record that has been read against its profile. Plain data: it survives JSON unchanged. */
export interface ArchivalRecord {
  /** The archival code (档号), as the agency spells it. */
  readonly code: string;
  readonly profile: string;
  readonly level: 'volume' | 'item';
  readonly fonds: string;
  readonly category: string;
  /** Four digits, or `unknown`. */
  readonly year: string;
  /** For an item, the code of the volume (卷) that it belongs to. */
  readonly volume?: string;
  readonly values: readonly Value[];
  readonly groups: readonly Group[];
  /** Elements that the profile does not know. Kept, never published. */
  readonly unknown: readonly { readonly name: string; readonly value: string }[];
  readonly markers: Markers;
  readonly files: readonly RecordFile[];
}

/** The form in which archival codes compare: middle dots, dashes, widths, spaces and letter case are folded. */
export function codeKey(code: string): string {
  return code
    .replace(/[•·・･‧∙⋅●]/gu, '·')
    .normalize('NFKC')
    .replace(/[\u2010-\u2015\u2212]/gu, '-')
    .replace(/[\s\u200b]+/gu, '')
    .toUpperCase();
}

export function allValues(record: Pick<ArchivalRecord, 'values' | 'groups'>): Value[] {
  return [...record.values, ...record.groups.flatMap((group) => group.values)];
}

/** A record's values by element number, as reports and `show` give them. */
export function elementsOf(record: Pick<ArchivalRecord, 'values' | 'groups'>): Record<string, string[]> {
  const elements: Record<string, string[]> = {};
  for (const { element, value } of allValues(record)) (elements[element] ??= []).push(value);
  return elements;
}
