import { realpath, stat } from 'node:fs/promises';
import { basename, posix, resolve, sep } from 'node:path';
import { isEep } from '../catalogue/eep/detect.js';
import { GatewayError, unlessMissing } from '../common/errors.js';
import { listFolder, localFile, type FolderEntry } from './local-files.js';
import type { Examination, Material, OfferedFile } from './material.js';

/** What a clerk has before there is a package. */
export interface Folder {
  /** The content files. Absent for a bare catalogue. */
  readonly folder?: string;
  /** Each is a file, inside the folder or not, or a folder of EEPs. With none, the folder's EEPs are taken. */
  readonly catalogues: readonly {
    readonly file: string;
    readonly profile: string;
    readonly encoding?: string;
  }[];
  /** Files that are notes to the transfer, and files that must stay out of it. */
  readonly others?: readonly string[];
  readonly leaveOut?: readonly string[];
}

export const EEP_PROFILE = 'dat46';
const NOTE = /\.(txt|md)$|说明|登记表|清单|readme/i;

/** A file as the clerk named it: from the current folder, else from the transfer's. */
async function locate(name: string, folder: string | undefined): Promise<string> {
  return (await unlessMissing(realpath(name))) ?? realpath(resolve(folder ?? '.', name));
}

async function eepsAmong(entries: readonly FolderEntry[], folder: string): Promise<FolderEntry[]> {
  const eeps: FolderEntry[] = [];
  for (const entry of entries.filter(({ file }) => file.startsWith(folder + sep))) {
    if (await isEep(localFile(entry.file, entry.size, { path: entry.path, role: 'catalogue' })))
      eeps.push(entry);
  }
  if (eeps.length > 0) return eeps;
  throw new GatewayError(
    'usage',
    `${folder} 中没有电子文件封装包（EEP）。请用 --catalogue 指定目录文件。`,
    `${folder} holds no EEP. Name the catalogue file with --catalogue.`,
  );
}

export async function openFolder(input: Folder, { policy, findings }: Examination): Promise<Material> {
  const { folder, others = [], leaveOut = [] } = input;
  const unwanted = new Set(await Promise.all(leaveOut.map((name) => unlessMissing(realpath(name)))));
  const notes = new Set(await Promise.all(others.map((name) => locate(name, folder))));
  const entries = folder === undefined ? [] : await listFolder(folder, policy.limits, findings);
  const files = new Map<string, OfferedFile>();
  const offer = (
    entry: FolderEntry,
    description: Pick<OfferedFile, 'role' | 'profile' | 'encoding'>,
  ): void => {
    files.set(entry.path, localFile(entry.file, entry.size, { ...description, path: entry.path }));
  };
  for (const entry of entries) if (!unwanted.has(entry.file)) offer(entry, { role: 'content' });

  /** A file from outside the folder goes in at the top, under its own name. */
  async function entryOf(file: string): Promise<FolderEntry> {
    const inside = entries.find((entry) => entry.file === file);
    const path = basename(file).normalize('NFC');
    if (!inside && files.has(path)) {
      throw new GatewayError(
        'usage',
        `${file} 不在移交文件夹中，而文件夹中另有一个 ${path}。要用文件夹中的那个，请写出它的完整路径；否则请把它移出文件夹。`,
        `${file} lies outside the transfer's folder, which holds another ${path}. To use the one in the folder, give its whole path; otherwise take it out.`,
      );
    }
    return inside ?? { path, file, size: (await stat(file)).size };
  }

  for (const file of notes) offer(await entryOf(file), { role: 'other' });
  const catalogues =
    input.catalogues.length > 0 ? input.catalogues : [{ file: folder ?? '.', profile: EEP_PROFILE }];
  for (const { file: name, ...description } of catalogues) {
    const file = await locate(name, folder);
    const found = (await stat(file)).isDirectory() ? await eepsAmong(entries, file) : [await entryOf(file)];
    for (const entry of found) offer(entry, { ...description, role: 'catalogue' });
  }
  return {
    files,
    lost: [],
    hasContent: folder !== undefined,
    mayBeNote: (path) => NOTE.test(posix.basename(path)),
  };
}
