import { posix } from 'node:path';
import type { Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import type { Draft } from '../../profiles/engine/read.js';
import { codeKey } from '../../profiles/record.js';

export interface FileLink {
  readonly path: string;
  /** Which of the record's `namedFiles` it is. */
  readonly named?: number;
}

/** Gives the files of a record in a catalogue. Where some cannot be told, it reports why, and gives the candidates. */
export type Linker = (
  draft: Draft,
  catalogue: string,
) => { files: FileLink[]; complete: boolean; doubtful?: string[] };

const MOST_CANDIDATES = 20;

const fold = (name: string): string => name.normalize('NFC').toLowerCase();
const stem = (path: string): string => path.slice(0, path.length - posix.extname(path).length);
const ending = (path: string, segments: number): string => path.split('/').slice(-segments).join('/');

/** A look-up of paths by keys, built when first needed. Most keys have one path, which is kept without a list. */
function indexBy(
  paths: readonly string[],
  keysOf: (path: string) => string[],
): (key: string) => readonly string[] {
  let index: Map<string, string | string[]> | undefined;
  return (key) => {
    if (!index) {
      index = new Map();
      for (const path of paths) {
        for (const each of new Set(keysOf(path))) {
          const earlier = index.get(each);
          if (Array.isArray(earlier)) earlier.push(path);
          else index.set(each, earlier === undefined ? path : [earlier, path]);
        }
      }
    }
    const found = index.get(key) ?? [];
    return typeof found === 'string' ? [found] : found;
  };
}

/** Finds each record's files among the content files' paths. */
export function createLinker(paths: readonly string[], findings: Findings): Linker {
  const byPath = indexBy(paths, (path) => [fold(path)]);
  const byName = indexBy(paths, (path) => [fold(ending(path, 1))]);
  const byStem = indexBy(paths, (path) => [fold(stem(ending(path, 1)))]);
  const byEnding = indexBy(paths, (path) => [fold(ending(path, 2)), fold(stem(ending(path, 2)))]);
  const byStemCode = indexBy(paths, (path) => [codeKey(stem(ending(path, 1)))]);
  const byFolderCode = indexBy(paths, (path) => path.split('/').slice(0, -1).map(codeKey));

  /** Each way to read a name, the most exact first. */
  function* readings(
    written: string,
    catalogue: string,
    code: string | undefined,
  ): Generator<readonly string[]> {
    const path = written.replaceAll('\\', '/').normalize('NFC').replace(/^\.\//, '');
    const name = fold(path);
    const exactly = (found: readonly string[], wanted: string): readonly string[] =>
      found.includes(wanted) ? [wanted] : found;
    if (!name.includes('/')) {
      for (const lookUp of [byName, byStem]) {
        const found = lookUp(name);
        // Records often keep files of one name, each in the folder of its own archival code.
        const own = found.length > 1 && code !== undefined ? byFolderCode(codeKey(code)) : [];
        yield own.filter((each) =>
          [ending(each, 1), stem(ending(each, 1))].some((form) => fold(form) === name),
        );
        yield found;
      }
      return;
    }
    const beside = posix.join(posix.dirname(catalogue), path);
    yield exactly(byPath(fold(beside)), beside);
    yield exactly(byPath(name), path);
    // The catalogue may give more of the path than the package does, or less.
    const overlaps = (each: string): boolean => `/${each}`.endsWith(`/${name}`) || name.endsWith(`/${each}`);
    yield byEnding(ending(name, 2)).filter((each) => overlaps(fold(each)) || overlaps(fold(stem(each))));
    yield byPath(ending(name, 1));
    // A path on the agency's own disk says nothing of the package's folders.
    if (/^(\/|[a-z]:)/.test(name)) yield byName(ending(name, 1));
  }

  function candidates(written: string, catalogue: string, code: string | undefined): readonly string[] {
    for (const found of readings(written, catalogue, code)) if (found.length > 0) return found;
    return [];
  }

  /** A volume's folder holds its items' files, so only an item takes a whole folder. */
  function ownFiles({ code, level }: Draft): FileLink[] {
    if (code === undefined) return [];
    const key = codeKey(code);
    return [...new Set([...byStemCode(key), ...(level === 'item' ? byFolderCode(key) : [])])].map((path) => ({
      path,
    }));
  }

  const namesFolder = (name: string): boolean =>
    /[/\\]$/.test(name) || byFolderCode(codeKey(ending(name.replaceAll('\\', '/'), 1))).length > 0;

  return (draft, catalogue) => {
    const { code: record, namedFiles } = draft;
    const links = new Map<string, FileLink>();
    const doubtful: string[] = [];
    let complete = true;
    for (const [named, { name, at }] of namedFiles.entries()) {
      const found = candidates(name, catalogue, record);
      const [path] = found;
      if (path !== undefined && found.length === 1) {
        if (!links.has(path)) links.set(path, { path, named });
        continue;
      }
      if (path === undefined && namesFolder(name)) continue;
      complete = false;
      doubtful.push(...found.slice(0, MOST_CANDIDATES));
      const [shown, some] = [
        excerpt(name),
        found
          .slice(0, 3)
          .map((each) => excerpt(each))
          .join(', '),
      ];
      const words =
        path === undefined
          ? text(
              `找不到所著录的文件“${shown}”。请放入该文件，或改正文件名。`,
              `The named file "${shown}" is not there. Add the file, or correct the name.`,
            )
          : text(
              `有 ${found.length} 个文件都符合“${shown}”（${some}）。请写出带扩展名的完整路径。`,
              `${found.length} files fit the name "${shown}" (${some}). Give the whole path, with its extension.`,
            );
      findings.error('file-links', path === undefined ? 'file.not-found' : 'file.ambiguous', words, {
        ...at,
        record,
      });
    }
    const files = links.size > 0 || !complete ? [...links.values()] : ownFiles(draft);
    if (complete && files.length === 0 && draft.needsFile) {
      const words = text(
        '该件档案没有对应的文件。请著录其文件名，或以档号为文件或文件夹命名。',
        'The item has no file. Name its file in the catalogue, or name a file or folder after its archival code.',
      );
      findings.error('file-links', 'record.no-file', words, { ...draft.at, record });
      complete = false;
    }
    if (files.length > 0 || !complete) findings.examined('file-links');
    return { files, complete, doubtful };
  };
}
