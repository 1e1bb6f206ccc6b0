import type { ProcessEvent } from '../profiles/engine/assign.js';
import type { ArchivalRecord } from '../profiles/record.js';

/** One version of a record: all that its package's record.xml holds. */
export interface RecordVersion {
  readonly record: ArchivalRecord;
  /** From 1. */
  readonly version: number;
  /** The code of the agency that transferred it. */
  readonly agency: string;
  /** Withdrawn from the catalogue: kept, but published to nobody whatever its markers say. */
  readonly withdrawn: boolean;
  /** What made each version so far, oldest first. */
  readonly history: readonly ProcessEvent[];
}
