// An item has one entry for the public (scope ''), once it has been open, and one for the partners of each
// fonds in which it has been controlled. An audience sees the newest entry in its scopes.

export interface PublishedRow {
  /** Orders all changes, and holds the datestamp: see publish/entries/position.ts. */
  position: number;
  /** The `codeKey` of a local record, or the `harvestedKey` of a republished one. */
  key: string;
  scope: string;
  /** The archival code as it was first published, or a republished record's whole identifier. */
  name: string;
  /** Empty for a republished record. */
  profile: string;
  version: number;
  /** Its setSpecs when it was last seen, with spaces between. */
  sets: string;
  /** Every list that it has ever been in, with spaces between. */
  lists: string;
  /** Its `metadata` and `about` elements in oai_dc. Null once it is deleted. */
  dc: string | null;
}

declare module './tables.js' {
  interface Tables {
    /** One row: the latest position given out, and the key that seals resumption tokens. */
    publication: { position: number; token_key: string };
    published: PublishedRow;
    /** The entries of each list, in order. */
    published_lists: { scope: string; list: string; position: number };
    published_sets: { scope: string; spec: string; label: string };
    /** `fonds` is a JSON array. */
    partners: { name: string; fonds: string; token_hash: string; created: string };
  }
}
