import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { GatewayError, unlessMissing } from '../common/errors.js';
import { readCertificates } from './certificate.js';
import { readCrls } from './crl.js';
import type { TrustStore } from './judge.js';

const NOT_DATA = /^\.|^readme|\.md$|^thumbs\.db$|^desktop\.ini$/i;

/** Reads a file of certificates or CRLs; a refusal names the file. */
export async function readTrustFile<T>(file: string, read: (bytes: Buffer) => T[]): Promise<T[]> {
  const bytes = await readFile(file);
  try {
    return read(bytes);
  } catch (error) {
    if (!(error instanceof GatewayError)) throw error;
    throw new GatewayError(error.kind, `${file}：${error.text.zh}`, `${file}: ${error.text.en}`);
  }
}

/** An unreadable file stops the work: passing over a damaged CRL would let a revoked certificate in. */
async function readFolder<T>(folder: string, read: (bytes: Buffer) => T[]): Promise<T[]> {
  const found: T[] = [];
  for (const name of ((await unlessMissing(readdir(folder))) ?? []).sort()) {
    const file = join(folder, name);
    if (!NOT_DATA.test(name) && (await stat(file)).isFile()) found.push(...(await readTrustFile(file, read)));
  }
  return found;
}

/** The CA certificates in `trusted/` and the CRLs in `crl/`. Either folder may be absent. */
export async function loadAuthorities(
  certsFolder: string,
): Promise<Pick<TrustStore, 'authorities' | 'crls'>> {
  return {
    authorities: await readFolder(join(certsFolder, 'trusted'), readCertificates),
    crls: await readFolder(join(certsFolder, 'crl'), readCrls),
  };
}
