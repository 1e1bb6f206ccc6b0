import { readAll, type ByteSource, type Content } from '../common/bytes.js';
import { digestOf, type Digest } from '../common/digest.js';
import type { Findings } from '../common/findings.js';
import type { Limits } from '../common/limits.js';
import { text } from '../common/text.js';
import type { Certificate } from '../trust/certificate.js';
import { verifyXml, type XmlSignature } from '../trust/xmldsig/verify.js';
import { MANIFEST_NAME, type ListedFile, type Manifest } from './manifest.js';
import { isLitter } from './paths.js';
import { readManifest } from './read-manifest.js';
import { findManifest, isFolder, reconcile } from './reconcile.js';
import { readDirectory, tooManyFiles, type ZipEntry } from './zip/directory.js';
import { STORED, storedSource, streamEntry } from './zip/entry.js';
import { DamagedEntry } from './zip/errors.js';
import { likeliestName } from './zip/names.js';
import { readingAhead } from './zip/read-ahead.js';
import { screenEntry } from './zip/screen.js';

/** A listed file. `stream()` throws DamagedEntry on a bad CRC, a wrong size or broken deflate data. */
export interface PackageFile extends Content {
  readonly listed: ListedFile;
  /** Set when the file is stored uncompressed. Reads through it are not checked. */
  readonly source?: ByteSource | undefined;
  /** As the zip declares it. */
  readonly crc32: number;
}

export interface OpenPackage {
  readonly manifest: Manifest;
  readonly manifestBytes: Buffer;
  /** The SHA-256 of package.xml, by which other packages name this one. */
  readonly digest: Digest;
  readonly signature?: XmlSignature | undefined;
  /** The files that are listed, present and readable, by path in NFC. */
  readonly files: ReadonlyMap<string, PackageFile>;
}

export interface OpenOptions {
  readonly limits: Limits;
  readonly weak: 'refuse' | 'warn';
  readonly candidates?: Certificate[];
}

/** A class, as an object literal with a getter takes several times the memory, and there may be 200,000. */
class ZippedFile implements PackageFile {
  readonly listed: ListedFile;
  readonly size: number;
  readonly crc32: number;
  readonly #zip: ByteSource;
  readonly #entry: ZipEntry;

  constructor(zip: ByteSource, entry: ZipEntry, listed: ListedFile) {
    this.listed = listed;
    this.size = entry.size;
    this.crc32 = entry.crc32;
    this.#zip = zip;
    this.#entry = entry;
  }

  /** Bound, so that it survives being spread or passed on by itself. */
  readonly stream = (): AsyncIterable<Buffer> => streamEntry(this.#zip, this.#entry);

  get source(): ByteSource | undefined {
    return this.#entry.method === STORED ? storedSource(this.#zip, this.#entry) : undefined;
  }
}

function withinBytes(bytes: number, limits: Limits, findings: Findings): boolean {
  if (bytes <= limits.packageBytes) return true;
  findings.error(
    'package-structure',
    'package.too-large',
    text(
      `信息包有 ${bytes} 字节，超过 ${limits.packageBytes} 字节的上限；请分批移交`,
      `The package holds ${bytes} bytes, over the limit of ${limits.packageBytes}; split the transfer`,
    ),
  );
  return false;
}

function withinLimits(entries: readonly ZipEntry[], limits: Limits, findings: Findings): boolean {
  if (entries.length > limits.packageFiles) {
    const files = entries.filter((entry) => {
      const name = likeliestName(entry);
      return !isFolder(entry, name) && !isLitter(name);
    });
    // package.xml itself is not counted.
    if (files.length - 1 > limits.packageFiles) {
      findings.error('package-structure', ...tooManyFiles(files.length - 1, limits));
      return false;
    }
  }
  const unpacked = entries.reduce((sum, entry) => sum + entry.size, 0);
  return withinBytes(unpacked, limits, findings);
}

async function readManifestBytes(
  zip: ByteSource,
  entry: ZipEntry,
  limits: Limits,
  findings: Findings,
): Promise<Buffer | undefined> {
  const where = { path: MANIFEST_NAME };
  if (!screenEntry(entry, MANIFEST_NAME, findings)) return undefined;
  if (entry.size > limits.manifestBytes) {
    const message = text(
      `package.xml 有 ${entry.size} 字节，超过 ${limits.manifestBytes} 字节的上限；请分批移交`,
      `package.xml has ${entry.size} bytes, over the limit of ${limits.manifestBytes}; split the transfer`,
    );
    findings.error('package-structure', 'package.manifest-too-large', message, where);
    return undefined;
  }
  try {
    return await readAll({ size: entry.size, stream: () => streamEntry(zip, entry) });
  } catch (error) {
    if (!(error instanceof DamagedEntry)) throw error;
    findings.error('package-structure', error.code, error.text, where);
    return undefined;
  }
}

/**
 * Reads the zip's directory and package.xml, checks that the signature is intact (not whose it is), and sets what
 * is listed against what is present. Reads no other file. Undefined when nothing more can be examined.
 */
export async function openPackage(
  source: ByteSource,
  options: OpenOptions,
  findings: Findings,
): Promise<OpenPackage | undefined> {
  const { limits } = options;
  findings.examined('package-structure');
  if (!withinBytes(source.size, limits, findings)) return undefined;
  const zip = readingAhead(source);
  const entries = await readDirectory(zip, limits, findings);
  if (!entries || !withinLimits(entries, limits, findings)) return undefined;

  const manifestEntry = findManifest(entries, findings);
  const manifestBytes = manifestEntry && (await readManifestBytes(zip, manifestEntry, limits, findings));
  const verified =
    manifestBytes && (await verifyXml(manifestBytes, { ...options, path: MANIFEST_NAME }, findings));
  const read =
    verified?.covered === undefined ? undefined : await readManifest(verified.covered, limits, findings);
  if (!manifestEntry || !manifestBytes || !read) {
    for (const entry of entries)
      if (entry !== manifestEntry) screenEntry(entry, likeliestName(entry), findings);
    return undefined;
  }

  const files = new Map<string, PackageFile>();
  for (const { listed, entry } of reconcile(entries, manifestEntry, read.listing, findings))
    files.set(listed.path, new ZippedFile(zip, entry, listed));
  if (!read.manifest) return undefined;
  const digest = digestOf(manifestBytes);
  return { manifest: read.manifest, manifestBytes, digest, signature: verified?.signature, files };
}
