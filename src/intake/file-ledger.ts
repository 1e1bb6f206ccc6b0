import { availableParallelism } from 'node:os';
import { forEach } from '../common/concurrency.js';
import type { Digest } from '../common/digest.js';
import { excerpt, text } from '../common/text.js';
import type { Examination, Material, OfferedFile } from './material.js';
import { examineFile, type ExaminedFile } from './steps/examine-file.js';

/** Enough files at a time to keep every core decoding while others are read. */
export const FILES_IN_FLIGHT = Math.min(availableParallelism() + 2, 12);

/** Sees that every file of a transfer is examined, and that every content file is claimed by a record. */
export interface FileLedger {
  /** The SHA-256 of each file that was found whole and is not a record's. */
  readonly digests: ReadonlyMap<string, Digest>;
  /** The files that no record claimed and that stay as notes. */
  readonly notes: ReadonlySet<string>;
  examineCatalogue(file: OfferedFile): Promise<boolean>;
  /** Examines a file as a record's. Undefined if it is missing or altered, which has been reported. */
  claim(path: string, record: string | undefined, embedded?: OfferedFile): Promise<ExaminedFile | undefined>;
  /** Notes that a record may mean this file, and has been told to say so: it is not blamed as unclaimed too. */
  excuse(path: string): void;
  /** Examines the rest. Unless the catalogues were read whole, nothing can be said of unclaimed files. */
  finish(cataloguesWhole: boolean): Promise<void>;
}

export function createFileLedger(material: Material, examination: Examination): FileLedger {
  const { findings, progress } = examination;
  const [digests, notes, claimed] = [new Map<string, Digest>(), new Set<string>(), new Set<string>()];
  const excused = new Set<string>();
  let [done, total] = [0, 0];
  for (const file of material.files.values()) total += file.size;
  const onBytes = (count: number): void => {
    done += count;
    progress(text('正在检查文件', 'Checking files'), Math.min(done, total), total);
  };

  async function examineAs(file: OfferedFile, role: OfferedFile['role']): Promise<boolean> {
    const examined = await examineFile(file, role, examination, onBytes);
    if (examined) digests.set(file.path, examined.digest);
    return examined !== undefined;
  }

  function roleOfUnclaimed({ path, role }: OfferedFile, report: boolean): OfferedFile['role'] {
    if (role !== 'content' || !report || excused.has(path)) return role;
    const shown = excerpt(path);
    if (material.mayBeNote?.(path)) {
      notes.add(path);
      const words = text(
        `“${shown}”不属于任何档案，将作为移交说明随包提交。`,
        `No record claims "${shown}", so it goes along as a note to the transfer.`,
      );
      findings.warning('file-links', 'file.taken-as-note', words, { path });
      return 'other';
    }
    const words = text(
      `没有任何档案著录了“${shown}”。请在目录中著录它、将它移出，或作为说明文件（--other）打包。`,
      `No record claims "${shown}". Describe it in the catalogue, take it out, or pack it as a note with --other.`,
    );
    findings.error('file-links', 'file.unclaimed', words, { path });
    return role;
  }

  return {
    digests,
    notes,
    examineCatalogue: (file) => examineAs(file, 'catalogue'),
    excuse: (path) => void excused.add(path),
    async claim(path, record, embedded) {
      if (claimed.has(path)) {
        const words = text(
          `“${excerpt(path)}”同时属于另一件档案。请核对文件名。`,
          `"${excerpt(path)}" belongs to another record too. Check the file's name.`,
        );
        findings.warning('file-links', 'file.claimed-twice', words, { path, record });
      }
      claimed.add(path);
      const file = embedded ?? material.files.get(path);
      return file && examineFile(file, 'content', examination, onBytes);
    },
    async finish(cataloguesWhole) {
      const rest = [...material.files.values()].filter(
        ({ path, role }) => role !== 'catalogue' && !claimed.has(path),
      );
      await forEach(rest, FILES_IN_FLIGHT, (file) => examineAs(file, roleOfUnclaimed(file, cataloguesWhole)));
    },
  };
}
