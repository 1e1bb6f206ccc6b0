import type { ByteSource, Content } from '../common/bytes.js';
import type { Digest } from '../common/digest.js';
import type { Findings } from '../common/findings.js';
import type { Limits } from '../common/limits.js';
import type { Progress } from '../common/progress.js';
import type { Settings } from '../home/settings.js';
import type { Profiles } from '../profiles/profile.js';

/** A file that is offered to the archive: in a package, in a clerk's folder, or inside an EEP. */
export interface OfferedFile extends Content {
  readonly path: string;
  readonly role: 'catalogue' | 'content' | 'other';
  /** For a catalogue. */
  readonly profile?: string;
  readonly encoding?: string;
  /** Known for a file in a zip or an EEP. */
  readonly crc32?: number;
  /** Reads the file once, showing `sink` each chunk. Gives its SHA-256, or undefined if it is not what was listed. */
  verify(findings: Findings, sink: (chunk: Buffer) => void | Promise<void>): Promise<Digest | undefined>;
  /** Runs `use` with random access to the file. Absent where the file is compressed. */
  readonly inPlace?: <T>(use: (source: ByteSource) => Promise<T>) => Promise<T>;
}

/** What is to be examined. */
export interface Material {
  /** By path. */
  readonly files: ReadonlyMap<string, OfferedFile>;
  /** Content files that are listed but cannot be read. A record may still claim them. */
  readonly lost: readonly string[];
  /** False for a bare catalogue, whose content files are not at hand. */
  readonly hasContent: boolean;
  /** Whether a file that no record claims may stay as a note to the transfer. Only a folder has no roles yet. */
  readonly mayBeNote?: (path: string) => boolean;
}

/** The archive's rules. Without a home they are the defaults. */
export interface Policy {
  readonly profiles: Profiles;
  readonly limits: Limits;
  readonly acceptedFormats: readonly string[];
  /** What a record that is still a state secret gives. */
  readonly classified: 'error' | 'warning';
  readonly viruses?: Settings['viruses'];
}

/** What every step of an examination works with. */
export interface Examination {
  readonly policy: Policy;
  readonly findings: Findings;
  readonly scratch: string;
  readonly progress: Progress;
}

export function policyOf({ settings, profiles }: { settings: Settings; profiles: Profiles }): Policy {
  const { limits, intake, viruses } = settings;
  const classified = intake.allowClassified ? 'warning' : 'error';
  return { profiles, limits, acceptedFormats: intake.acceptedFormats, classified, viruses };
}
