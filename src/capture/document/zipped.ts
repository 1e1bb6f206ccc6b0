import type { ByteSource } from '../../common/bytes.js';
import { excerpt } from '../../common/text.js';
import type { FileFormat } from '../../profiles/record.js';
import {
  damaged,
  ENCRYPTED,
  notDecoded,
  STRUCTURE_ONLY,
  type Condition,
  type Examination,
} from '../examination.js';
import { fileFormat } from '../formats.js';
import { cleanText } from '../notation.js';
import { readPart, readParts, type Part } from './zip-container.js';

/** A small file can unpack to any size, so no more than this is unpacked for its checksums. */
const MOST_UNPACKED = 2 * 1024 ** 3;
const DESCRIPTION_BYTES = 256 * 1024;

const ZIP: FileFormat = { id: 'zip', name: 'ZIP', mediaType: 'application/zip' };
const NO_DIRECTORY = damaged(
  '文件是 ZIP 容器，但其目录缺失或无法读取，很可能被截断',
  'it is a zip container whose directory is missing or unreadable, and is probably cut off',
);
const TOO_LARGE = notDecoded(
  '文档解压后过大，未予检查',
  'A document unpacks to more than the gateway checks',
);

const OOXML_KINDS = [
  { id: 'docx', type: 'wordprocessingml.document.main', part: 'word/document.xml', puid: 'fmt/412' },
  { id: 'xlsx', type: 'spreadsheetml.sheet.main', part: 'xl/workbook.xml', puid: 'fmt/214' },
  { id: 'pptx', type: 'presentationml.presentation.main', part: 'ppt/presentation.xml', puid: 'fmt/215' },
] as const;

const ODF_VERSIONS = ['1.0', '1.1', '1.2', '1.3', '1.4'];
const ODF_KINDS = [
  { id: 'odt', type: 'text', puids: [136, 290, 291, 1756, 2044] },
  { id: 'ods', type: 'spreadsheet', puids: [137, 294, 295, 1755, 2045] },
  { id: 'odp', type: 'presentation', puids: [138, 292, 293, 1754, 2046] },
] as const;

interface Container {
  /** Names are in lower case. */
  has(name: string): boolean;
  /** The start of a part; empty if it is absent or cannot be read. */
  text(name: string): Promise<string>;
}

interface Document {
  readonly format: FileFormat;
  readonly software?: string;
  readonly encrypted?: boolean;
  /** The part without which the document does not open. */
  readonly main?: string;
}

/** OFD, OOXML and ODF documents. Any other zip is an archive. */
export async function examineZipped(source: ByteSource): Promise<Examination> {
  const parts = await readParts(source);
  if (!parts) return { condition: NO_DIRECTORY };
  const byName = new Map(parts.map((part) => [part.name.toLowerCase(), part]));
  const container: Container = {
    has: (name) => byName.has(name),
    async text(name) {
      const part = byName.get(name);
      if (!part || part.encrypted || part.size > MOST_UNPACKED) return '';
      return (await readPart(part, DESCRIPTION_BYTES))?.toString() ?? '';
    },
  };
  const document = (await ofd(container)) ?? (await ooxml(container)) ?? (await odf(container));
  const locked = parts.some((part) => part.encrypted);
  if (!document) return { format: ZIP, condition: locked ? ENCRYPTED : { state: 'archive' } };
  const { format, software, encrypted, main } = document;
  if (locked || encrypted) return { format, condition: ENCRYPTED };
  const missing = main !== undefined && !container.has(main.toLowerCase());
  return {
    format,
    properties: { software: cleanText(software) },
    condition: missing
      ? damaged(`缺少必需的组成部分 ${excerpt(main)}`, `its part ${excerpt(main)} is missing`)
      : await partsCondition(parts),
  };
}

async function partsCondition(parts: readonly Part[]): Promise<Condition> {
  if (parts.reduce((total, part) => total + part.size, 0) > MOST_UNPACKED) return TOO_LARGE;
  for (const part of parts) {
    if (!part.readable || (await readPart(part, 0))) continue;
    const name = excerpt(part.name);
    return damaged(
      `组成部分 ${name} 无法解压或校验和不符`,
      `its part ${name} does not unpack, or fails its checksum`,
    );
  }
  return STRUCTURE_ONLY;
}

/** The text of the first element of a name, under any prefix. */
function elementText(xml: string, name: string): string | undefined {
  return new RegExp(`<(?:\\w{1,20}:)?${name}>([^<]{1,500})<`, 'u')
    .exec(xml)?.[1]
    ?.trim()
    .replaceAll('&amp;', '&');
}

/** GB/T 33190. GM/T 0099 lists what is encrypted in Encryptions.xml. */
async function ofd(container: Container): Promise<Document | undefined> {
  const encrypted = container.has('encryptions.xml') || container.has('encryption.xml');
  if (!container.has('ofd.xml') && !encrypted) return undefined;
  const root = await container.text('ofd.xml');
  return {
    format: fileFormat('ofd', { version: /\sVersion=["'](\d\.\d)["']/u.exec(root)?.[1] }),
    software: elementText(root, 'Creator'),
    main: elementText(root, 'DocRoot')?.replace(/^\.?\//u, ''),
    encrypted,
  };
}

async function ooxml(container: Container): Promise<Document | undefined> {
  if (!container.has('[content_types].xml')) return undefined;
  // Some writers list default types for parts that they do not have.
  const tags = (await container.text('[content_types].xml')).split('<');
  const types = tags.filter((tag) => tag.includes('PartName')).join('');
  if (/macroEnabled(?:Template)?\.main/u.test(types)) return { format: fileFormat('ooxml-macro') };
  const kind =
    OOXML_KINDS.find(({ type }) => types.includes(type)) ??
    OOXML_KINDS.find(({ part }) => container.has(part));
  if (!kind) return undefined;
  // Templates and slide shows have PRONOM ids of their own.
  const puid = types.includes(kind.type) ? kind.puid : undefined;
  const relationships = (await container.text('_rels/.rels')).split('<');
  const main = relationships.find((tag) => /\/officeDocument["']/u.test(tag)) ?? '';
  return {
    format: fileFormat(kind.id, { version: '2007', puid }),
    software: elementText(await container.text('docprops/app.xml'), 'Application'),
    main: /Target=["']\/?([\w/.]+)["']/u.exec(main)?.[1],
  };
}

async function odf(container: Container): Promise<Document | undefined> {
  const mediaType = (await container.text('mimetype')).trim();
  const kind = ODF_KINDS.find(({ type }) => mediaType === `application/vnd.oasis.opendocument.${type}`);
  if (!kind) return undefined;
  const version = /office:version=["'](\d\.\d)/u.exec(await container.text('content.xml'))?.[1];
  const number = kind.puids[ODF_VERSIONS.indexOf(version ?? '')];
  return {
    format: fileFormat(kind.id, { version, puid: number && `fmt/${number}` }),
    software: elementText(await container.text('meta.xml'), 'generator'),
    main: 'content.xml',
    encrypted: (await container.text('meta-inf/manifest.xml')).includes('encryption-data'),
  };
}
