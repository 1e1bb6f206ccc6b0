import { isEep } from '../../catalogue/eep/detect.js';
import type { ByteSource } from '../../common/bytes.js';
import { digestOfStream, hexOf, type Digest } from '../../common/digest.js';
import { Findings } from '../../common/findings.js';
import { text } from '../../common/text.js';
import { timestamp } from '../../common/time.js';
import { checkFile } from '../../envelope/check-file.js';
import { MANIFEST_NAME, type TransferHeader } from '../../envelope/manifest.js';
import { openPackage, type PackageFile } from '../../envelope/open.js';
import type { Certificate } from '../../trust/certificate.js';
import { EEP_PROFILE } from '../folder.js';
import { unlistedFile } from '../local-files.js';
import type { Examination, Material, OfferedFile } from '../material.js';

export interface Signatory {
  readonly certificate: Certificate;
  /** The other certificates that came with the signature. */
  readonly embedded: readonly Certificate[];
}

/** A signed package, or an EEP sent by itself. */
export interface Submission extends Material {
  /** An EEP names neither its sender nor its addressee. */
  readonly header: Omit<TransferHeader, 'agency' | 'archive'> & Partial<TransferHeader>;
  /** The digest of package.xml, or of the EEP. */
  readonly digest: Digest;
  readonly manifestBytes?: Buffer;
  readonly byteCount: number;
  /** Those whose signature over it is intact. Whether they are the agency is the next step's question. */
  readonly signatories: readonly Signatory[];
}

export const EEP_PATH = 'eep.xml';

/** A class, so that 200,000 of them share their methods. */
class PackagedFile implements OfferedFile {
  readonly #file: PackageFile;

  constructor(file: PackageFile) {
    this.#file = file;
  }

  get path(): string {
    return this.#file.listed.path;
  }
  get role(): OfferedFile['role'] {
    const { role } = this.#file.listed;
    return role === 'catalogue' || role === 'content' ? role : 'other';
  }
  get profile(): string | undefined {
    return this.#file.listed.profile;
  }
  get encoding(): string | undefined {
    return this.#file.listed.encoding;
  }
  get size(): number {
    return this.#file.size;
  }
  get crc32(): number {
    return this.#file.crc32;
  }
  get inPlace(): OfferedFile['inPlace'] {
    const { source } = this.#file;
    return source && ((use) => use(source));
  }
  stream(): AsyncIterable<Buffer> {
    return this.#file.stream();
  }
  verify(...args: Parameters<OfferedFile['verify']>): Promise<Digest | undefined> {
    return checkFile(this.#file, ...args);
  }
}

async function openLoneEep(
  source: ByteSource,
  { policy, findings }: Examination,
): Promise<Submission | undefined> {
  const { limits } = policy;
  findings.examined('package-structure');
  if (source.size > limits.packageBytes) {
    const words = text(
      `封装包超过 ${limits.packageBytes} 字节的上限`,
      `The EEP is over the limit of ${limits.packageBytes} bytes`,
    );
    findings.error('package-structure', 'package.too-large', words);
    return undefined;
  }
  // Its faults are reported when it is read again, as a catalogue.
  const { readEep } = await import('../../catalogue/eep/read.js');
  const eep = await readEep(source, { path: EEP_PATH, limits }, new Findings());
  const signatories = (eep?.signatures ?? []).flatMap(({ kind, outcome, weak, certificate, embedded }) =>
    kind === 'signature' && outcome === 'valid' && !weak && certificate ? [{ certificate, embedded }] : [],
  );
  findings.examined('signature');
  if (signatories.length === 0) {
    const words = text(
      '单独提交的封装包（EEP）必须带有可以验证、且不使用 SHA-1 或 MD5 的签名。请用 pack 把它放入签名的移交包。',
      'An EEP sent by itself must bear a signature that can be verified and does not use SHA-1 or MD5. Put it in a signed package with "pack".',
    );
    findings.error('signature', 'signature.missing', words, { path: EEP_PATH });
  }
  const digest = await digestOfStream(source.stream());
  const file = unlistedFile(source, { path: EEP_PATH, role: 'catalogue', profile: EEP_PROFILE }, (use) =>
    use(source),
  );
  return {
    header: {
      id: `EEP-${hexOf(digest).slice(0, 16)}`,
      title: '电子文件封装包',
      created: timestamp(),
      recordCount: 1,
    },
    ...{
      digest,
      byteCount: source.size,
      signatories,
      files: new Map([[EEP_PATH, file]]),
      lost: [],
      hasContent: true,
    },
  };
}

/** Opens what was sent. `candidates` are tried as signers where the signature carries no certificate. */
export async function openSubmission(
  source: ByteSource,
  candidates: Certificate[],
  examination: Examination,
): Promise<Submission | undefined> {
  const { policy, findings, progress } = examination;
  progress(text('正在验证签名', 'Checking the signature'));
  if (await isEep(source)) return openLoneEep(source, examination);
  const opened = await openPackage(source, { limits: policy.limits, weak: 'refuse', candidates }, findings);
  if (!opened) return undefined;
  const { manifest, manifestBytes, digest, signature } = opened;
  if (manifest.kind !== 'submission') {
    const words = text(
      `这是档案馆封装的 ${manifest.kind} 包，不是移交包（kind="submission"）。请用 pack 制作移交包。`,
      `This is an archive's ${manifest.kind} package, not a submission. Make one with "pack".`,
    );
    findings.error('package-structure', 'package.not-a-submission', words, { path: MANIFEST_NAME });
    return undefined;
  }
  const files = new Map<string, OfferedFile>();
  for (const [path, file] of opened.files) files.set(path, new PackagedFile(file));
  const certificate = signature?.intact ? signature.certificate : undefined;
  return {
    ...{ header: manifest.transfer, digest, manifestBytes, files, hasContent: true },
    lost: manifest.files
      .filter(({ path, role }) => role === 'content' && !files.has(path))
      .map(({ path }) => path),
    byteCount: manifest.files.reduce((sum, file) => sum + file.size, 0),
    signatories: certificate && signature ? [{ certificate, embedded: signature.embedded }] : [],
  };
}
