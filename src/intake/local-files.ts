import { createHash } from 'node:crypto';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { openFile, withSource, type Content } from '../common/bytes.js';
import { GatewayError, unlessMissing } from '../common/errors.js';
import type { Findings } from '../common/findings.js';
import type { Limits } from '../common/limits.js';
import { excerpt, text } from '../common/text.js';
import { MANIFEST_NAME } from '../envelope/manifest.js';
import { isLitter, pathFault } from '../envelope/paths.js';
import type { OfferedFile } from './material.js';

type Description = Pick<OfferedFile, 'path' | 'role' | 'profile' | 'encoding' | 'crc32'>;

/** Bytes that nobody has listed, so that whatever they are is right. */
export function unlistedFile(
  content: Content,
  description: Description,
  inPlace: OfferedFile['inPlace'],
): OfferedFile {
  return {
    ...description,
    size: content.size,
    stream: () => content.stream(),
    inPlace,
    async verify(_findings, sink) {
      const hash = createHash('sha256');
      for await (const chunk of content.stream()) {
        hash.update(chunk);
        await sink(chunk);
      }
      return `sha256:${hash.digest('hex')}`;
    },
  };
}

/** A file on this machine. It is open only while it is being read. */
export function localFile(file: string, size: number, description: Description): OfferedFile {
  async function* stream(): AsyncGenerator<Buffer> {
    const source = await openFile(file);
    try {
      yield* source.stream();
    } finally {
      await source.close();
    }
  }
  return unlistedFile({ size, stream }, description, (use) => withSource(openFile(file), use));
}

export interface FolderEntry {
  /** As a package would list it, and where it really is. */
  readonly path: string;
  readonly file: string;
  readonly size: number;
}

/** The files under a clerk's folder, in order of name. What a package could not hold is a finding. */
export async function listFolder(folder: string, limits: Limits, findings: Findings): Promise<FolderEntry[]> {
  const found = new Map<string, FolderEntry>();

  async function walk(directory: string, prefix: string): Promise<void> {
    const entries = await readdir(directory, { withFileTypes: true });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const [file, path] = [join(directory, entry.name), (prefix + entry.name).normalize('NFC')];
      if (isLitter(path)) continue;
      if (entry.isDirectory()) {
        await walk(file, `${path}/`);
        continue;
      }
      const size = entry.isFile() ? (await unlessMissing(stat(file)))?.size : undefined;
      const fault = !entry.isFile()
        ? text(
            '它是链接或特殊文件；请放入文件本身',
            'it is a link or a special file; put the file itself there',
          )
        : size === undefined
          ? text('文件名不是 UTF-8 编码；请重新命名', 'its name is not in UTF-8; rename it')
          : found.has(path) || path === MANIFEST_NAME
            ? text('该名称已被占用；请重新命名', 'that name is taken; rename it')
            : pathFault(path);
      if (fault) {
        const words = text(
          `“${excerpt(path)}”不能放入移交包：${fault.zh}`,
          `"${excerpt(path)}" cannot go in a package: ${fault.en}`,
        );
        findings.error('package-structure', 'file.cannot-pack', words, { path });
      } else found.set(path, { path, file, size: size ?? 0 });
      if (found.size > limits.packageFiles) {
        throw new GatewayError(
          'too-large',
          `${folder} 中的文件超过 ${limits.packageFiles} 个；请分批移交。`,
          `${folder} holds more than ${limits.packageFiles} files; split the transfer.`,
        );
      }
    }
  }

  await walk(await realpath(folder), '');
  return [...found.values()];
}
