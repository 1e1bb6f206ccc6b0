export interface AuditRow {
  id: string;
  actor: string;
  /** These two have milliseconds, as they order the audits. `finished` is null while it runs or is interrupted. */
  started: string;
  finished: string | null;
  /** An `AuditTally`, and a list of `StoreFinding`. */
  summary: string;
  findings: string;
}

declare module './tables.js' {
  interface Tables {
    audits: AuditRow;
    replicas: {
      location: string;
      /** It has been given every link up to this one, with its record packages. */
      sequence: number;
      checked: string;
      /** Why the last attempt to write to it failed, as `Text`. */
      failure: string | null;
    };
  }
}
