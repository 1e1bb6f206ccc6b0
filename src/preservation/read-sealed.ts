import { readAll, withSource, type ByteSource, type OpenSource } from '../common/bytes.js';
import { mapInOrder } from '../common/concurrency.js';
import { digestOfStream, type Digest } from '../common/digest.js';
import { errorCode, GatewayError } from '../common/errors.js';
import { Findings, type Finding } from '../common/findings.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { readJsonLines } from '../common/spool.js';
import { excerpt, text, type Text } from '../common/text.js';
import { checkFile } from '../envelope/check-file.js';
import type { RecordManifest } from '../envelope/manifest.js';
import { openPackage, type OpenPackage, type PackageFile } from '../envelope/open.js';
import type { BlobStore } from '../store/blobs/blob-store.js';
import type { RecordVersion } from '../store/versions.js';
import type { Certificate } from '../trust/certificate.js';
import type { Commit, CommitInfo, SealedRecord } from './commit-files.js';
import type { SealedVersion } from './index-commit.js';
import { COMMIT_FILES, commitKey, RECORD_FILES } from './layout.js';
import { readRecordXml } from './record-xml.js';

/** The limits on submissions can be lowered; what was sealed must still open. */
export const SEALED_LIMITS: Limits = {
  ...DEFAULT_LIMITS,
  packageBytes: Number.MAX_SAFE_INTEGER,
  packageFiles: 10_000_000,
  manifestBytes: 500 * 1024 ** 2,
  valueBytes: 500 * 1024 ** 2,
};

/** How a package is known to be the right one: by the digest that the chain gives, or by the archive's seal. */
export type Expectation =
  { readonly digest: Digest } | { readonly seals: readonly Certificate[] } | 'any signer';

export interface Sealed extends OpenPackage {
  readonly key: string;
  readonly source: ByteSource;
}

/** A sealed package is missing, altered or foreign. */
export class Damaged extends GatewayError {
  readonly why: Text;

  constructor(key: string, why: Text) {
    super(
      'damaged',
      `保存包 ${key} 有问题：${why.zh}。请运行 audit。`,
      `The sealed package ${key} is not as it should be: ${why.en}. Run "audit".`,
    );
    this.why = why;
  }
}

export const damaged = (key: string, why: Text): Damaged => new Damaged(key, why);

/** What is wrong, without the advice that a finding gives to an agency. */
export function causeOf({ code, path }: Finding): Text {
  const file = excerpt(path ?? '', 200);
  if (path === undefined) return text(`zip 无法读取（${code}）`, `the zip cannot be read (${code})`);
  return text(`其中的 ${file} 与封装时不同（${code}）`, `${file} in it is not as it was sealed (${code})`);
}

function assertClean(key: string, findings: Findings): void {
  const fault = findings.list.find((finding) => finding.severity === 'error');
  if (fault) throw damaged(key, causeOf(fault));
}

export function isExpected({ digest, signature }: OpenPackage, expected: Expectation): boolean {
  if (expected === 'any signer') return true;
  if ('digest' in expected) return digest === expected.digest;
  return expected.seals.some((seal) => seal.fingerprint === signature?.certificate?.fingerprint);
}

export async function openSealed(source: ByteSource, key: string, expected: Expectation): Promise<Sealed> {
  const findings = new Findings();
  const opened = await openPackage(source, { limits: SEALED_LIMITS, weak: 'warn' }, findings);
  assertClean(key, findings);
  if (!opened || !isExpected(opened, expected))
    throw damaged(key, text('它不是本馆封装的那个包', 'it is not the package that this archive sealed'));
  return { ...opened, key, source };
}

export function openStored(store: BlobStore, key: string): Promise<OpenSource> {
  return store.open(key).catch((error: unknown) => {
    throw errorCode(error) === 'ENOENT' ? damaged(key, text('它不见了', 'it is missing')) : error;
  });
}

/** Opens a stored package for the length of `use`. One that is missing, altered or foreign throws `damaged`. */
export function withSealed<T>(
  store: BlobStore,
  key: string,
  expected: Expectation,
  use: (sealed: Sealed) => Promise<T>,
): Promise<T> {
  return withSource(openStored(store, key), async (source) => use(await openSealed(source, key, expected)));
}

export function sealedFile({ files, key }: Sealed, path: string): PackageFile {
  const file = files.get(path);
  if (!file) throw damaged(key, text(`其中没有 ${path}`, `it has no ${path}`));
  return file;
}

async function checkSealedFile(sealed: Sealed, path: string): Promise<PackageFile> {
  const [file, findings] = [sealedFile(sealed, path), new Findings()];
  await checkFile(file, findings);
  assertClean(sealed.key, findings);
  return file;
}

/** A metadata file of a sealed package, checked against its signed digest. */
export async function readSealedFile(sealed: Sealed, path: string): Promise<Buffer> {
  return readAll(await checkSealedFile(sealed, path));
}

export function recordManifestOf({ manifest, key }: Sealed): RecordManifest {
  if (manifest.kind !== 'record') throw damaged(key, text('它不是档案包', 'it is not a record package'));
  return manifest;
}

export async function readVersion(sealed: Sealed): Promise<RecordVersion> {
  return readRecordXml((await readSealedFile(sealed, RECORD_FILES.record)).toString());
}

/** What a link says of itself. */
export async function readCommitInfo(sealed: Sealed): Promise<Pick<Commit, 'kind' | 'header' | 'info'>> {
  const { manifest, key } = sealed;
  if (!('commit' in manifest) || commitKey(manifest.commit.sequence) !== key) {
    throw damaged(key, text('它不属于链上的这个位置', 'it does not belong at this place in the chain'));
  }
  const info = JSON.parse((await readSealedFile(sealed, COMMIT_FILES.commit)).toString()) as CommitInfo;
  if ((info.format as number) > 1) {
    throw new GatewayError(
      'unavailable',
      `${key} 由更新版本的 archive-gateway 写入。请先升级本程序。`,
      `${key} was written by a newer release of archive-gateway. Upgrade this one first.`,
    );
  }
  return { kind: manifest.kind, header: manifest.commit, info };
}

/** Reads a link of the chain, with all that the index keeps of it. */
export async function readCommit(sealed: Sealed): Promise<Commit> {
  const { digest, source } = sealed;
  const link = await readCommitInfo(sealed);
  const read = async (path: string): Promise<string> => (await readSealedFile(sealed, path)).toString();
  return {
    ...link,
    ...{ digest, size: source.size, zipDigest: await digestOfStream(source.stream()) },
    ...(link.info.transfer && {
      report: await read(COMMIT_FILES.report),
      receipt: await read(COMMIT_FILES.receipt),
    }),
  };
}

/** The record packages that a link names. */
export async function* recordsOfCommit(sealed: Sealed): AsyncGenerator<SealedRecord> {
  yield* readJsonLines<SealedRecord>((await checkSealedFile(sealed, COMMIT_FILES.records)).stream());
}

/** The versions that a link names, each read from its own package. */
export function readVersions(store: BlobStore, commit: Sealed): AsyncIterable<SealedVersion> {
  return mapInOrder(recordsOfCommit(commit), 8, (sealed) =>
    withSealed(store, sealed.package, sealed, async (opened) => ({
      sealed,
      version: await readVersion(opened),
    })),
  );
}
