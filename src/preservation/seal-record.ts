import type { Content } from '../common/bytes.js';
import type { Digest } from '../common/digest.js';
import { timestamp } from '../common/time.js';
import type { FileReference } from '../envelope/manifest.js';
import { textFile, writePackage, type FileToPack, type WrittenPackage } from '../envelope/write.js';
import type { Settings } from '../home/settings.js';
import type { RecordFile } from '../profiles/record.js';
import type { RecordVersion } from '../store/versions.js';
import type { Signer } from '../trust/signer.js';
import { bagName, RECORD_FILES } from './layout.js';
import { writePremis } from './premis.js';
import { writeRecordXml } from './record-xml.js';

/** A file's bytes, or the digest of the earlier package that holds them. */
export type FileOrigin =
  { readonly content: Content; readonly crc32?: number } | { readonly package: Digest };

export interface VersionToSeal {
  readonly version: RecordVersion;
  /** The digests of the agency's package.xml, and of the version before. */
  readonly submission: Digest;
  readonly previous?: Digest;
  readonly originOf: (file: RecordFile) => FileOrigin;
}

/** Makes the signed bag of a version. An export is the same bag, with evidence added and no references. */
export function writeRecordPackage(
  { version, submission, previous, originOf }: VersionToSeal,
  options: { archive: Settings['archive']; signer: Signer; kind?: 'record' | 'export'; extra?: FileToPack[] },
): Promise<WrittenPackage> {
  const { archive, signer, kind = 'record', extra = [] } = options;
  const { code, profile } = version.record;
  const files = [
    textFile(RECORD_FILES.record, 'metadata', writeRecordXml(version)),
    textFile(RECORD_FILES.premis, 'metadata', writePremis(version)),
    ...extra,
  ];
  const references: FileReference[] = [];
  for (const file of version.record.files) {
    const listed = { path: RECORD_FILES.content + file.path, size: file.size, digest: file.digest };
    const origin = originOf(file);
    if ('package' in origin) references.push({ ...listed, package: origin.package });
    else files.push({ listed: { ...listed, role: 'content' }, content: origin.content, crc32: origin.crc32 });
  }
  const sealed = timestamp();
  const record = {
    code,
    version: version.version,
    profile,
    archive: archive.code,
    sealed,
    submission,
    previous,
  };
  const info = {
    'Source-Organization': archive.name,
    'External-Identifier': code,
    'Bagging-Date': sealed.slice(0, 10),
  };
  return writePackage({ kind, record, references }, files, signer, {
    bag: { folder: bagName(code, version.version), info },
  });
}
