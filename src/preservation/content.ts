import type { Digest } from '../common/digest.js';
import { text } from '../common/text.js';
import type { PackageFile } from '../envelope/open.js';
import type { Gateway } from '../home/gateway.js';
import type { RecordFile } from '../profiles/record.js';
import { versionsOf, type HeldVersion } from '../store/records.js';
import { RECORD_FILES } from './layout.js';
import { damaged, recordManifestOf, sealedFile, withSealed } from './read-sealed.js';

export interface Lineage {
  /** The digest of the agency's package.xml. */
  readonly submission: Digest;
  readonly previous?: Digest;
  /** The digest of the package that holds a file's bytes, if this version has that very file. */
  readonly holderOf: (file: RecordFile) => Digest | undefined;
}

/** What a version's own package says of where it and its files came from. */
export function lineageOf({ packages }: Gateway, held: HeldVersion): Promise<Lineage> {
  return withSealed(packages, held.package, held, (sealed) => {
    const { record, files, references } = recordManifestOf(sealed);
    const holders = new Map([
      ...files.map(({ path, digest }) => [`${digest} ${path}`, held.digest] as const),
      ...references.map(({ path, digest, package: holder }) => [`${digest} ${path}`, holder] as const),
    ]);
    const holderOf = ({ path, digest }: RecordFile): Digest | undefined =>
      holders.get(`${digest} ${RECORD_FILES.content}${path}`);
    return Promise.resolve({ submission: record.submission, previous: record.previous, holderOf });
  });
}

/** The version whose package holds the bytes of one of `held`'s files. */
export async function holderVersion(
  gateway: Gateway,
  held: HeldVersion,
  file: RecordFile,
): Promise<HeldVersion> {
  if (held.version === 1) return held;
  const digest = (await lineageOf(gateway, held)).holderOf(file);
  const holder = (await versionsOf(gateway.db, held.record.code)).all.find((each) => each.digest === digest);
  if (!holder)
    throw damaged(held.package, text(`找不到存有 ${file.path} 的包`, `no package holds ${file.path}`));
  return holder;
}

/** Opens one of a version's files, wherever its bytes lie, for the length of `use`. */
export async function withRecordFile<T>(
  gateway: Gateway,
  held: HeldVersion,
  file: RecordFile,
  use: (content: PackageFile) => Promise<T>,
): Promise<T> {
  const holder = await holderVersion(gateway, held, file);
  return withSealed(gateway.packages, holder.package, holder, (sealed) =>
    use(sealedFile(sealed, RECORD_FILES.content + file.path)),
  );
}
