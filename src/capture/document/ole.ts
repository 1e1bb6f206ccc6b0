import type { ByteSource } from '../../common/bytes.js';
import { BROKEN_HEADER, cutOff, ENCRYPTED, STRUCTURE_ONLY, type Examination } from '../examination.js';
import { fileFormat, formatDetails } from '../formats.js';
import { readCompoundFile, type CompoundFile } from './compound-file.js';

const FILE_PASS = 0x2f;
const ENCRYPTED_PRESENTATION = 0xf3d1c4df;

/** Word, Excel, PowerPoint and WPS files in their binary formats, and OOXML under a password. */
export async function examineOle(source: ByteSource, head: Buffer, extension: string): Promise<Examination> {
  const file = await readCompoundFile(source, head);
  if (!file) return { condition: BROKEN_HEADER };
  if (file.end > source.size) return { condition: cutOff(source.size, file.end) };
  if (file.streams.size === 0) return { condition: BROKEN_HEADER };
  if (file.streams.has('encryptedpackage')) return { condition: ENCRYPTED };
  const office = (await word(file)) ?? (await excel(file)) ?? (await powerPoint(file));
  if (office) return office;
  // The streams of WPS Office's own older formats are not documented, so only the extension tells them.
  const format = formatDetails('wps').extensions.includes(extension)
    ? fileFormat('wps')
    : { id: 'ole', name: 'OLE', mediaType: 'application/x-ole-storage' };
  return { format, condition: STRUCTURE_ONLY };
}

/** [MS-DOC] 2.5.2: the file information block. */
async function word({ streams }: CompoundFile): Promise<Examination | undefined> {
  const block = await streams.get('worddocument')?.();
  if (!block) return undefined;
  if (block.length < 12) return { format: fileFormat('doc'), condition: BROKEN_HEADER };
  const modern = block.readUInt16LE(2) >= 0xc0;
  return {
    format: fileFormat(
      'doc',
      modern ? { version: '97-2003', puid: 'fmt/40' } : { version: '6.0/95', puid: 'fmt/39' },
    ),
    condition: block.readUInt16LE(10) & 0x0100 ? ENCRYPTED : STRUCTURE_ONLY,
  };
}

/** [MS-XLS] 2.1.7.20.3: a FilePass record comes second, or third after WriteProtect. */
async function excel({ streams }: CompoundFile): Promise<Examination | undefined> {
  const records = await (streams.get('workbook') ?? streams.get('book'))?.();
  if (!records) return undefined;
  const types: number[] = [];
  for (let at = 0; at + 4 <= records.length && types.length < 3; at += 4 + records.readUInt16LE(at + 2)) {
    types.push(records.readUInt16LE(at));
  }
  const found = streams.has('workbook')
    ? { version: '97-2003', puid: 'fmt/61' }
    : { version: '5.0/95', puid: 'fmt/59' };
  return {
    format: fileFormat('xls', found),
    condition: types.includes(FILE_PASS) ? ENCRYPTED : STRUCTURE_ONLY,
  };
}

/** [MS-PPT] 2.3.2: the header token of the current user. */
async function powerPoint({ streams }: CompoundFile): Promise<Examination | undefined> {
  if (!streams.has('powerpoint document')) return undefined;
  const user = (await streams.get('current user')?.()) ?? Buffer.alloc(0);
  const token = user.length >= 16 ? user.readUInt32LE(12) : 0;
  return {
    format: fileFormat('ppt', { version: '97-2003', puid: 'fmt/126' }),
    condition:
      token === ENCRYPTED_PRESENTATION || streams.has('encryptedsummary') ? ENCRYPTED : STRUCTURE_ONLY,
  };
}
