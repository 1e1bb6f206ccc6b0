export interface HarvestTables {
  /** What an administrator set. */
  harvest_sources: {
    name: string;
    url: string;
    set_spec: string | null;
    /** A partner's token. It has to be sent, so it cannot be kept as a hash. */
    token: string | null;
    republish: number;
    every_hours: number | null;
    created: string;
  };
  /** How far each source has been harvested. Without its row, a source is harvested whole. */
  harvest_progress: {
    source: string;
    /** A `Position`. */
    position: string;
    /** The last run's `HarvestResult`. */
    result: string | null;
  };
  harvested_records: {
    source: string;
    /** A digest of the identifier, which may be too long for an index. */
    key: string;
    /** 1 if it was harvested with a token. */
    staff_only: number;
    /** The number of the last whole listing in which the source had it. */
    listing: number;
    harvested: string;
    /** A `SourceRecord`. */
    data: string;
  };
}

declare module './tables.js' {
  interface Tables {
    harvest_sources: HarvestTables['harvest_sources'];
    harvest_progress: HarvestTables['harvest_progress'];
    harvested_records: HarvestTables['harvested_records'];
  }
}
