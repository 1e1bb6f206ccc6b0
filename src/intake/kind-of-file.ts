import { isEep } from '../catalogue/eep/detect.js';
import type { ByteSource } from '../common/bytes.js';
import { MANIFEST_NAME } from '../envelope/manifest.js';

const GLANCE = 256 * 1024;

/** Whether a file is meant as a package, an EEP or a bare catalogue. A workbook is a zip too, so its parts tell. */
export async function kindOfFile(source: ByteSource): Promise<'package' | 'eep' | 'catalogue'> {
  const head = await source.read(0, GLANCE);
  if (head.toString('latin1', 0, 2) !== 'PK') return (await isEep(source)) ? 'eep' : 'catalogue';
  const ends = Buffer.concat([head, await source.read(Math.max(0, source.size - GLANCE), GLANCE)]);
  return !ends.includes(MANIFEST_NAME) && ends.includes('[Content_Types].xml') ? 'catalogue' : 'package';
}
