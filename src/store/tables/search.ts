import type { Access } from './core.js';

/** The parts of a record that can be searched apart. */
export type SearchField =
  'title' | 'creator' | 'subject' | 'description' | 'identifier' | 'coverage' | 'type' | 'other';

/** The thesaurus (主题词表), or the name authority list (人名规范档). */
export type TermList = 'subjects' | 'names';

declare module './tables.js' {
  interface Tables {
    /** Each combination of filter values that has occurred. Only `size` changes, and no row is removed. */
    search_cells: {
      id: number;
      source: string;
      fonds: string;
      category: string;
      year: string;
      retention: string;
      access: Access;
      audience: 'public' | 'partner' | 'staff';
      size: number;
    };
    /** One row a record, kept narrow because counting reads one for each match. */
    search_entries: { id: number; source: string; key: string; cell: number };
    /** What a list of hits shows of an entry, as JSON. */
    search_cards: { id: number; card: string };
    /** An entry's tokens. `rowid` is its id. */
    search_text: Record<SearchField | 'facets', string> & { rowid: number };
    subject_terms: {
      list: TermList;
      /** The term's tokens. */
      key: string;
      term: string;
      /** `{ use, usedFor, broader, narrower }`. */
      relations: string;
    };
  }
}
