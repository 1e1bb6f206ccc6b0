export type Role = 'clerk' | 'staff' | 'admin';

declare module './tables.js' {
  interface Tables {
    accounts: {
      name: string;
      full_name: string;
      role: Role;
      /** A clerk's agency. */
      agency: string | null;
      /** Null until its holder has followed a link and chosen one. */
      password_hash: string | null;
      token_hash: string | null;
      disabled: number;
      created: string;
    };
    sessions: { token_hash: string; account: string; expires: string };
    /** One-time links. One without an account sets up the first administrator. */
    account_links: { token_hash: string; account: string | null; expires: string };
    /** Passwords tried lately. `key` is a digest of an address or of a name, which may be a mistyped password. */
    sign_in_attempts: { key: string; attempts: number; expires: string };
    /** The report of a clerk's dry run, kept for a day so that it can be paged. `marked` is XLSX in base64. */
    dry_runs: {
      id: string;
      account: string;
      expires: string;
      about: string;
      report: string;
      marked: string | null;
    };
  }
}
