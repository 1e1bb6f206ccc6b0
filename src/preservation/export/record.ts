import type { Content } from '../../common/bytes.js';
import { digestOf, type Digest } from '../../common/digest.js';
import { GatewayError } from '../../common/errors.js';
import { excerpt, text } from '../../common/text.js';
import type { RecordManifest } from '../../envelope/manifest.js';
import { textFile } from '../../envelope/write.js';
import type { Gateway } from '../../home/gateway.js';
import type { RecordFile } from '../../profiles/record.js';
import { pickVersion, versionsOf, type HeldVersion } from '../../store/records.js';
import type { RecordVersion } from '../../store/versions.js';
import { bagName, COMMIT_FILES, commitKey, RECORD_FILES } from '../layout.js';
import { damaged, readSealedFile, readVersion, recordManifestOf, sealedFile } from '../read-sealed.js';
import { writeRecordPackage, type FileOrigin } from '../seal-record.js';
import { prepareExport, type Export } from './export.js';
import { sealedReader, type SealedReader } from './sealed-reader.js';

export interface RecordExportRequest {
  readonly code: string;
  /** By default the latest. */
  readonly version?: number;
  readonly format: 'package' | 'eep';
  /** False leaves the agency's package.xml out of a package. It names the transfer's other files. */
  readonly evidence?: boolean;
  /** Who asks, as the log names them. */
  readonly actor: string;
}

export interface RecordExport extends Export {
  readonly code: string;
  readonly version: number;
  /** Whether it holds the agency's package.xml. */
  readonly evidence: boolean;
}

/** A version as its package has it. The index serves only to find the packages. */
interface Opened {
  readonly version: RecordVersion;
  readonly manifest: RecordManifest;
  readonly holderOf: (file: RecordFile) => HeldVersion;
}

type Written = Omit<RecordExport, 'code' | 'version'>;

async function openVersion(reader: SealedReader, held: HeldVersion, all: HeldVersion[]): Promise<Opened> {
  const sealed = await reader.open(held);
  const manifest = recordManifestOf(sealed);
  const references = new Map(manifest.references.map((reference) => [reference.path, reference.package]));
  return {
    manifest,
    version: await readVersion(sealed),
    holderOf({ path }) {
      const digest = references.get(RECORD_FILES.content + path) ?? held.digest;
      const holder = all.find((each) => each.digest === digest);
      if (holder) return holder;
      const name = excerpt(path, 200);
      throw damaged(held.package, text(`找不到存有 ${name} 的包`, `no package holds ${name}`));
    },
  };
}

function contentOf(reader: SealedReader, { holderOf }: Opened, file: RecordFile): Content {
  return reader.content(() => holderOf(file), RECORD_FILES.content + file.path, file.size);
}

/** The agency's package.xml. An EEP that came by itself had none. */
async function evidenceOf(
  { db }: Gateway,
  reader: SealedReader,
  submission: Digest,
): Promise<Buffer | undefined> {
  const link = await db
    .selectFrom('transfers')
    .innerJoin('commits', 'commits.id', 'transfers.id')
    .select(['commits.sequence', 'commits.digest'])
    .where('transfers.digest', '=', submission)
    .executeTakeFirst();
  if (!link) {
    throw new GatewayError(
      'damaged',
      '存有移交单位 package.xml 的移交包已丢失。可用 --no-evidence 导出。',
      "The transfer package that held the agency's package.xml is lost. Export with --no-evidence.",
    );
  }
  const sealed = await reader.open({ package: commitKey(link.sequence), digest: link.digest });
  if (!sealed.files.has(COMMIT_FILES.manifest)) return undefined;
  const bytes = await readSealedFile(sealed, COMMIT_FILES.manifest);
  if (digestOf(bytes) === submission) return bytes;
  throw damaged(sealed.key, text('它不是该档案所属的移交', 'it is not the transfer that the record names'));
}

async function asPackage(
  gateway: Gateway,
  reader: SealedReader,
  opened: Opened,
  withEvidence: boolean,
): Promise<Written> {
  const { version, manifest, holderOf } = opened;
  const { submission, previous } = manifest.record;
  const origins = new Map<string, FileOrigin>();
  for (const file of version.record.files) {
    const { crc32 } = sealedFile(await reader.open(holderOf(file)), RECORD_FILES.content + file.path);
    origins.set(file.path, { content: contentOf(reader, opened, file), crc32 });
  }
  const evidence = withEvidence ? await evidenceOf(gateway, reader, submission) : undefined;
  const originOf = (file: RecordFile): FileOrigin =>
    origins.get(file.path) ?? { content: contentOf(reader, opened, file) };
  const written = await writeRecordPackage(
    { version, submission, previous, originOf },
    {
      archive: gateway.settings.archive,
      signer: await gateway.seal(),
      kind: 'export',
      extra: evidence ? [textFile(RECORD_FILES.evidence, 'evidence', evidence)] : [],
    },
  );
  return {
    name: `${bagName(version.record.code, version.version)}.zip`,
    mediaType: 'application/zip',
    size: written.size,
    evidence: evidence !== undefined,
    stream: () => written.stream(),
  };
}

async function asEep(
  gateway: Gateway,
  reader: SealedReader,
  held: HeldVersion,
  all: HeldVersion[],
): Promise<Written> {
  const { writeEep } = await import('../../catalogue/eep/write.js');
  const layers = [];
  for (const each of all.filter(({ version }) => version <= held.version)) {
    const opened = await openVersion(reader, each, all);
    layers.push({
      record: opened.version.record,
      sealed: opened.manifest.record.sealed,
      reason: opened.version.history.at(-1)?.reason,
      open: (file: RecordFile) => contentOf(reader, opened, file),
    });
  }
  const { profiles, settings } = gateway;
  const bytes = writeEep(layers, { profiles, signer: await gateway.seal(), archive: settings.archive });
  const name = `${bagName(held.record.code, held.version)}.eep.xml`;
  return { name, mediaType: 'application/xml', evidence: false, stream: () => bytes };
}

/** A version of a record, self-contained and signed with the seal. For staff: closed records are found too. */
export async function exportRecord(gateway: Gateway, request: RecordExportRequest): Promise<RecordExport> {
  const { all, current } = await versionsOf(gateway.db, request.code);
  const held = pickVersion(all, request.version ?? current.version);
  const [{ code }, { version }] = [held.record, held];
  const reader = sealedReader(gateway.packages);
  return prepareExport(gateway, reader, request.actor, async () => {
    const written =
      request.format === 'eep'
        ? await asEep(gateway, reader, held, all)
        : await asPackage(gateway, reader, await openVersion(reader, held, all), request.evidence ?? true);
    const detail = `v${version} ${request.format}${written.evidence ? ' with evidence' : ''}`;
    return { ...written, code, version, entry: { action: 'record.exported', subject: code, detail } };
  });
}
