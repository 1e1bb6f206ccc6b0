import type { Limits } from '../common/limits.js';
import type { Profile } from '../profiles/profile.js';

export interface FileOptions {
  /** The file's name in findings. */
  readonly path: string;
  readonly limits: Limits;
  /** The encoding of a file that does not state its own. Only Big5 needs it. */
  readonly encoding?: string;
}

export interface CatalogueOptions extends FileOptions {
  readonly profile: Profile;
}
