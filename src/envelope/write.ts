import type { Content } from '../common/bytes.js';
import { digestOf, type Digest } from '../common/digest.js';
import { GatewayError } from '../common/errors.js';
import { excerpt, text, type Text } from '../common/text.js';
import type { Signer } from '../trust/signer.js';
import { signCanonicalXml } from '../trust/xmldsig/sign-canonical.js';
import { xmlDocument, type Xml } from '../xml/write.js';
import { bagFiles, PAYLOAD_FOLDER } from './bag.js';
import { entryOf, type FileToPack } from './file-to-pack.js';
import { MANIFEST_NAME, type Header } from './manifest.js';
import { filesUsedAsFolders, pathFault } from './paths.js';
import { manifestXml } from './write-manifest.js';
import { archiverZip } from './zip/archive.js';
import { storedZip, type EntryToWrite } from './zip/write.js';

export { textFile, type FileToPack } from './file-to-pack.js';
export type { Header } from './manifest.js';

/** `stream()` gives the zip, and throws if a file does not match its listed size and digest. */
export interface WrittenPackage extends Content {
  readonly manifestBytes: Buffer;
  readonly digest: Digest;
}

export interface WriteOptions {
  /** Makes the package a BagIt 1.0 bag in this one top folder, with `info` in its bag-info.txt. */
  readonly bag?: { readonly folder: string; readonly info: Readonly<Record<string, string>> };
  /** Adds to the signed package.xml what the signature does not cover, such as a timestamp. */
  readonly afterSigning?: ((signedXml: string) => Promise<string>) | undefined;
}

/** xmldsigjs needs some fifty times a document's size in memory. */
const LARGEST_FOR_A_DOM = 512 * 1024;

function cannotPack(path: string, why: Text): GatewayError {
  const shown = excerpt(path);
  return new GatewayError('usage', `无法打包“${shown}”：${why.zh}`, `"${shown}" cannot be packed: ${why.en}`);
}

/** A package that the reader would refuse is never written. */
function checkPaths(files: readonly FileToPack[]): void {
  const taken = new Set([MANIFEST_NAME]);
  for (const { listed } of files) {
    const path = listed.path.normalize('NFC');
    const fault = taken.has(path)
      ? text('另一个文件已使用该路径', 'another file has the same path')
      : pathFault(path);
    if (fault) throw cannotPack(path, fault);
    taken.add(path);
  }
  const [both] = filesUsedAsFolders(taken);
  if (both !== undefined)
    throw cannotPack(both, text('它既是文件又是目录', 'it is both a file and a folder'));
}

async function sign(root: Xml, header: Header, signer: Signer): Promise<string> {
  if (header.kind !== 'submission' || root.source.length > LARGEST_FOR_A_DOM)
    return signCanonicalXml(root, signer);
  const { signXml } = await import('../trust/xmldsig/sign.js');
  return signXml(xmlDocument(root), signer);
}

function dateOf(header: Header): Date {
  if ('transfer' in header) return new Date(header.transfer.created);
  return new Date('record' in header ? header.record.sealed : header.commit.sealed);
}

/** Lists and signs the files. They are read when the result is streamed. */
export async function writePackage(
  header: Header,
  files: readonly FileToPack[],
  signer: Signer,
  { bag, afterSigning }: WriteOptions = {},
): Promise<WrittenPackage> {
  const all = bag ? [...(await bagFiles(files, bag.info)), ...files] : files;
  checkPaths(all);
  const listing = all.map((file) => file.listed);
  const signed = await sign(manifestXml(header, listing), header, signer);
  const manifestBytes = Buffer.from(afterSigning ? await afterSigning(signed) : signed);

  const folder = bag ? `${bag.folder}/` : '';
  const entries: EntryToWrite[] = [
    { name: folder + MANIFEST_NAME, content: manifestBytes },
    ...all.map((file) => entryOf(file, folder)),
  ];
  // RFC 8493, 2.1.2: a bag has its payload folder even when that is empty.
  if (bag && !listing.some(({ path }) => path.startsWith(PAYLOAD_FOLDER)))
    entries.push({ name: folder + PAYLOAD_FOLDER, content: Buffer.alloc(0) });
  const zip = header.kind === 'submission' ? archiverZip : storedZip;
  return { ...zip(entries, dateOf(header)), manifestBytes, digest: digestOf(manifestBytes) };
}

/** Zips a package.xml that is already signed, unchanged, with its files. */
export function assemblePackage(manifestBytes: Buffer, files: readonly FileToPack[]): Content {
  checkPaths(files);
  const entries = files.map((file) => entryOf(file, ''));
  return archiverZip([{ name: MANIFEST_NAME, content: manifestBytes }, ...entries], new Date());
}
