import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import { MANIFEST_NAME, type ListedFile } from './manifest.js';
import { isLitter } from './paths.js';
import type { ZipEntry } from './zip/directory.js';
import { likeliestName, readingsOf } from './zip/names.js';
import { screenEntry } from './zip/screen.js';

/** Whether the entry stands for a folder, which needs no listing. One that holds data is not taken for a folder. */
export function isFolder(entry: ZipEntry, name: string): boolean {
  return entry.size === 0 && (entry.kind === 'folder' || name === '' || name.endsWith('/'));
}

/** The entry of package.xml: at the top, or else in the one wrapping folder. */
export function findManifest(entries: readonly ZipEntry[], findings: Findings): ZipEntry | undefined {
  const candidates = entries
    .filter((entry) => (entry.unicodeName ?? entry.rawName).endsWith(MANIFEST_NAME))
    .map((entry) => ({ entry, name: likeliestName(entry) }))
    .filter(({ name }) => `/${name}`.endsWith(`/${MANIFEST_NAME}`) && !isLitter(name));
  const atDepth = (depth: number): typeof candidates =>
    candidates.filter(({ name }) => name.split('/').length === depth);
  const [first, second] = atDepth(1).length > 0 ? atDepth(1) : atDepth(2);

  if (!first) {
    const deeper = candidates[0] && excerpt(candidates[0].name);
    findings.error(
      'package-structure',
      'package.manifest-missing',
      deeper === undefined
        ? text(
            'zip 中没有 package.xml；请用 archive-gateway pack 制作信息包',
            'The zip has no package.xml; make the package with archive-gateway pack',
          )
        : text(
            `“${deeper}”的层级太深；package.xml 应位于 zip 的顶层，或唯一的外层目录中`,
            `"${deeper}" lies too deep; package.xml belongs at the top of the zip, or in one wrapping folder`,
          ),
    );
  } else if (second?.name === first.name) {
    reportDuplicate(MANIFEST_NAME, findings);
  } else if (second) {
    findings.error(
      'package-structure',
      'package.several-manifests',
      text(
        `zip 中同时有“${excerpt(first.name)}”和“${excerpt(second.name)}”；一个 zip 只能是一个信息包`,
        `The zip has both "${excerpt(first.name)}" and "${excerpt(second.name)}"; a zip holds one package`,
      ),
    );
  }
  return second ? undefined : first?.entry;
}

function reportDuplicate(path: string, findings: Findings): void {
  findings.error(
    'package-structure',
    'package.duplicate-name',
    text(
      `zip 中有不止一个文件名为“${excerpt(path)}”；每个路径只能出现一次`,
      `More than one file in the zip is named "${excerpt(path)}"; a path may occur once`,
    ),
    { path },
  );
}

function reportUnlisted(path: string, findings: Findings): void {
  if (isLitter(path))
    findings.warning(
      'stray-files',
      'file.litter',
      text(
        `“${excerpt(path)}”是操作系统生成的文件，已跳过，不予保存`,
        `"${excerpt(path)}" was left by a desktop; it is skipped and not kept`,
      ),
      { path },
    );
  else
    findings.error(
      'stray-files',
      'file.unlisted',
      text(
        `“${excerpt(path)}”在 zip 中，但 package.xml 未列出；请删除它，或重新打包`,
        `"${excerpt(path)}" is in the zip but package.xml does not list it; remove it, or pack again`,
      ),
      { path },
    );
}

/** An entry's path from package.xml's folder. Where its name can be read in several ways, a listed path wins. */
function placeOf(
  entry: ZipEntry,
  roots: readonly string[],
  isListed: (path: string) => boolean,
): { path: string; inside: boolean } {
  let likeliest: string | undefined;
  for (const name of readingsOf(entry)) {
    const root = roots.find((folder) => name.startsWith(folder));
    if (root === undefined) continue;
    const path = name.slice(root.length);
    if (isListed(path)) return { path, inside: true };
    likeliest ??= path;
  }
  return { path: likeliest ?? likeliestName(entry), inside: likeliest !== undefined };
}

/**
 * Sets the zip's entries against the listing, and reports every difference. Gives the files that are listed,
 * present and fit to be read. `listing` maps a path to undefined where its line in package.xml was faulty.
 */
export function reconcile(
  entries: readonly ZipEntry[],
  manifestEntry: ZipEntry,
  listing: ReadonlyMap<string, ListedFile | undefined>,
  findings: Findings,
): { listed: ListedFile; entry: ZipEntry }[] {
  const roots = [...readingsOf(manifestEntry)].map((name) => name.slice(0, -MANIFEST_NAME.length));
  /** Maps a path to undefined where its entry was refused. */
  const present = new Map<string, ZipEntry | undefined>();

  for (const entry of entries) {
    if (entry === manifestEntry) continue;
    const { path, inside } = placeOf(entry, roots, (candidate) => listing.has(candidate));
    const fit = screenEntry(entry, path, findings);
    if (isFolder(entry, path)) continue;
    findings.examined('stray-files');
    if (inside && (present.has(path) || path === MANIFEST_NAME)) {
      reportDuplicate(path, findings);
      present.set(path, undefined);
      continue;
    }
    if (inside) present.set(path, fit ? entry : undefined);
    if (fit && !(inside && listing.has(path))) reportUnlisted(path, findings);
  }

  const files: { listed: ListedFile; entry: ZipEntry }[] = [];
  for (const [path, listed] of listing) {
    const entry = present.get(path);
    findings.examined('files-present');
    if (!present.has(path))
      findings.error(
        'files-present',
        'file.missing',
        text(
          `package.xml 列有“${excerpt(path)}”，但 zip 中没有；请补上该文件，或重新打包`,
          `package.xml lists "${excerpt(path)}", which is not in the zip; add the file, or pack again`,
        ),
        { path },
      );
    if (listed && entry) findings.examined('byte-count');
    else findings.skipped('byte-count', UNREAD);
    if (listed && entry && entry.size !== listed.size)
      findings.error(
        'byte-count',
        'file.size-mismatch',
        text(
          `“${excerpt(path)}”在 zip 中为 ${entry.size} 字节，package.xml 所列为 ${listed.size} 字节；文件在签名后有改动，请重新打包`,
          `"${excerpt(path)}" has ${entry.size} bytes in the zip, and package.xml lists ${listed.size}; it changed after signing, so pack again`,
        ),
        { path },
      );
    if (listed && entry?.size === listed.size) files.push({ listed, entry });
    else findings.skipped('digests', UNREAD);
  }
  return files;
}

const UNREAD = text('有文件缺失或无法读取', 'Some files are missing or cannot be read');
