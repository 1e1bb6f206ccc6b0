/** What the gateway refuses to read past. Each is a setting. */
export interface Limits {
  readonly packageBytes: number;
  readonly packageFiles: number;
  /** The size of package.xml, and of any other signed XML that is read whole. */
  readonly manifestBytes: number;
  readonly xmlDepth: number;
  /** The size of one value, in UTF-8. */
  readonly valueBytes: number;
}

export const DEFAULT_LIMITS: Limits = {
  packageBytes: 500 * 1024 ** 3,
  packageFiles: 200_000,
  manifestBytes: 64 * 1024 ** 2,
  xmlDepth: 64,
  valueBytes: 64 * 1024,
};
