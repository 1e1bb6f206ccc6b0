import { createHash } from 'node:crypto';
import type { DublinCore } from '../publish/crosswalks/dublin-core.js';

/** One step of the way that a record came: an `originDescription` of OAI's provenance schema. */
export interface Origin {
  readonly baseUrl: string;
  readonly identifier: string;
  readonly datestamp?: string;
  readonly metadataNamespace: string;
  readonly harvestDate?: string;
  readonly altered: boolean;
}

/** A record as another repository gave it. */
export interface SourceRecord {
  readonly identifier: string;
  readonly datestamp?: string;
  readonly sets: readonly string[];
  readonly dc: DublinCore;
  /** Where that repository had it from, the latest step first. */
  readonly origins: readonly Origin[];
  /** Whether characters that XML cannot hold were replaced. */
  readonly repaired: boolean;
}

export function recordKey(identifier: string): string {
  return createHash('sha256').update(identifier).digest('hex');
}
