import type { ByteSource } from '../common/bytes.js';
import { mapInOrder } from '../common/concurrency.js';
import { excerpt, text } from '../common/text.js';
import { checkFile } from '../envelope/check-file.js';
import { MANIFEST_NAME, type Manifest } from '../envelope/manifest.js';
import { openPackage, type PackageFile } from '../envelope/open.js';
import { verifyEvidence } from './evidence.js';
import { judgeManifest } from './seal.js';
import { UNREADABLE, type Examined, type Job } from './verification.js';

const FILES_AT_ONCE = 4;

async function matchingFiles(files: readonly PackageFile[], job: Job): Promise<Map<string, PackageFile>> {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  const count = (chunk: Buffer): void => job.onProgress?.((done += chunk.length), total);
  const check = async (file: PackageFile): Promise<PackageFile | undefined> =>
    (await checkFile(file, job.findings, count)) && file;
  const matching = new Map<string, PackageFile>();
  for await (const file of mapInOrder(files, FILES_AT_ONCE, check))
    if (file) matching.set(file.listed.path, file);
  return matching;
}

function noteReferences(manifest: Manifest, job: Job): void {
  for (const { path, package: holder } of 'references' in manifest ? manifest.references : []) {
    const message = text(
      `“${excerpt(path)}”不在此包内，而在较早版本的包（${holder}）中，未能核验。请核验那个包，或用 export 导出完整的包。`,
      `"${excerpt(path)}" is not in this package but in an earlier version's (${holder}), and was not examined. Verify that package too, or use export for a self-contained one.`,
    );
    job.findings.warning('files-present', 'file.reference-not-followed', message, { path });
  }
}

export async function verifyPackage(source: ByteSource, job: Job): Promise<Examined> {
  const options = { limits: job.limits, weak: 'warn', candidates: job.store.pinned } as const;
  const opened = await openPackage(source, options, job.findings);
  if (!opened) return UNREADABLE;
  const { manifest, signature, digest } = opened;
  const { files: listed, ...header } = manifest;
  const outer = signature ? [judgeManifest(header, signature, MANIFEST_NAME, job)] : [];
  const files = await matchingFiles([...opened.files.values()], job);
  noteReferences(manifest, job);
  const inner = await verifyEvidence({ manifest, files, sealIsTrusted: outer[0]?.trusted === true }, job);
  const differing = listed.map(({ path }) => path).filter((path) => !files.has(path));
  return {
    subject: {
      kind: 'package',
      header,
      digest,
      files: { listed: listed.length, matching: files.size, differing },
    },
    signatures: inner ? [...outer, inner] : outer,
  };
}
