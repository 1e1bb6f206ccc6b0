import type { ByteSource } from '../common/bytes.js';
import { hasSignature } from './reading.js';

const SIGNATURES: readonly [signature: string, name: string][] = [
  ['\x7fELF', 'ELF'],
  ['\xfe\xed\xfa\xce', 'Mach-O'],
  ['\xfe\xed\xfa\xcf', 'Mach-O'],
  ['\xce\xfa\xed\xfe', 'Mach-O'],
  ['\xcf\xfa\xed\xfe', 'Mach-O'],
  ['\xca\xfe\xba\xbe', 'Mach-O/Java'],
  ['dex\n0', 'DEX'],
  ['L\0\0\0\x01\x14\x02\0', 'LNK'],
];

/** What a desktop runs on a double click because of its name, whatever it holds. */
const RUN_BY_NAME = new Set(
  `exe com scr pif dll msi msp jar apk lnk bat cmd ps1 psm1 vbs vbe js jse wsf wsh hta reg
  sh bash command py pyw pl php`.split(/\s+/u),
);

const SCRIPT = /^(?:\xef\xbb\xbf)?(?:#! ?\/|\s*@echo\s+off\b|\s*<\?php\s)/iu;

/** The kind of program that a file's first bytes show it to be. */
export async function programByContent(source: ByteSource, head: Buffer): Promise<string | undefined> {
  const start = head.toString('latin1', 0, 64);
  // A table may well begin with the letters MZ (民族), but text holds no NUL.
  if (start.startsWith('MZ') && head.includes(0)) {
    const header = head.length >= 64 ? await source.read(head.readUInt32LE(60), 4) : head;
    return hasSignature(header, 'PE\0\0') ? 'PE' : 'MZ';
  }
  if (SCRIPT.test(start)) return start.trim().split(/[\r\n]/u)[0];
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

export function programByName(extension: string): string | undefined {
  return RUN_BY_NAME.has(extension) ? `.${extension}` : undefined;
}
