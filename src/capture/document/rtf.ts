import type { ByteSource } from '../../common/bytes.js';
import { damaged, STRUCTURE_ONLY, type Examination } from '../examination.js';
import { fileFormat } from '../formats.js';
import { readTail } from '../reading.js';

/** Every version calls itself rtf1. PRONOM goes by control words that each one brought in. */
const VERSIONS = [
  { word: '\\colorschememapping', version: '1.9', puid: 'fmt/355' },
  { word: '\\lsdstimax', version: '1.8', puid: 'fmt/53' },
  { word: '\\stshfdbch', version: '1.7', puid: 'fmt/52' },
  { word: '\\ansicpg', version: '1.5-1.6', puid: 'fmt/50' },
  { word: '\\rtf1', version: '1.0-1.4', puid: 'fmt/45' },
];

const UNCLOSED = damaged(
  '文件被截断，末尾没有右花括号',
  'it is cut off: it does not end with a closing brace',
);

export async function examineRtf(source: ByteSource): Promise<Examination> {
  const start = await source.read(0, 128 * 1024);
  const found = VERSIONS.find(({ word }) => start.includes(word));
  const tail = (await readTail(source, 4096)).toString('latin1').replace(/[\p{Cc} ]/gu, '');
  const closed = tail === '' || tail.endsWith('}');
  return { format: fileFormat('rtf', found), condition: closed ? STRUCTURE_ONLY : UNCLOSED };
}
