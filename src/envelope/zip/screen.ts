import type { FindingCode, Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { leavesPackage } from '../paths.js';
import type { ZipEntry } from './directory.js';
import { DEFLATED, LOCAL_HEADER_BYTES, overlapping, STORED } from './entry.js';
import { likeliestName } from './names.js';

const DEFLATE64 = 9;
const WINZIP_AES = 99;
const METHOD_NAMES = new Map([
  [12, 'BZip2'],
  [14, 'LZMA'],
  [93, 'Zstandard'],
  [95, 'XZ'],
  [98, 'PPMd'],
]);

/** Whether an entry may be read. If not, reports why, under the path that the sender knows it by. */
export function screenEntry(entry: ZipEntry, path: string, findings: Findings): boolean {
  const refuse = (code: FindingCode, zh: string, en: string): false => {
    const check = code === 'package.encrypted' ? 'no-encryption' : 'package-structure';
    findings.error(check, code, text(zh, en), { path });
    return false;
  };

  // Tools that ignore the Unicode path field unpack under the other name, so both must be safe.
  const names = [likeliestName(entry)];
  if (entry.unicodeName !== undefined) names.push(likeliestName({ ...entry, unicodeName: undefined }));
  const escaping = names.find(leavesPackage);
  if (escaping !== undefined)
    return refuse(
      'package.unsafe-path',
      `zip 中的路径“${excerpt(escaping)}”指向信息包之外；应使用不含“..”和盘符的相对路径`,
      `The path "${excerpt(escaping)}" in the zip leaves the package; use a relative path without ".." or a drive letter`,
    );
  if (entry.kind === 'link' || entry.kind === 'special')
    return refuse(
      'package.link',
      '该条目是链接或设备，不是普通文件；请放入文件本身',
      'The entry is a link or a device, not an ordinary file; put the file itself in the package',
    );
  if ((entry.flags & 1) !== 0 || entry.method === WINZIP_AES)
    return refuse(
      'package.encrypted',
      '该文件在 zip 中已加密；请不设密码重新打包',
      'The file is encrypted in the zip; pack it without a password',
    );
  if (entry.method === DEFLATE64)
    return refuse(
      'package.deflate64',
      '该文件用 Deflate64 压缩（Windows 资源管理器对大文件会这样做），无法读取；请用 archive-gateway pack，或在 7-Zip 中选 Deflate 或“仅存储”',
      'The file is compressed with Deflate64 (as Windows Explorer does with large files), which cannot be read; use archive-gateway pack, or Deflate or Store in 7-Zip',
    );
  if (entry.method !== STORED && entry.method !== DEFLATED) {
    const method = METHOD_NAMES.get(entry.method) ?? `#${entry.method}`;
    return refuse(
      'package.compression-method',
      `该文件的压缩方式 ${method} 不受支持；请用 Deflate 或“仅存储”`,
      `The file's compression method, ${method}, is not supported; use Deflate or Store`,
    );
  }
  if (entry.offset + LOCAL_HEADER_BYTES + entry.rawName.length + entry.compressedSize > entry.end) {
    const { code, text: message } = overlapping();
    return refuse(code, message.zh, message.en);
  }
  if (entry.method === STORED && entry.size !== entry.compressedSize)
    return refuse(
      entry.compressedSize > entry.size ? 'file.inflates-past-size' : 'file.damaged',
      `zip 声明该文件有 ${entry.size} 字节，却存放了 ${entry.compressedSize} 字节；请重新打包`,
      `The zip declares ${entry.size} bytes for the file but stores ${entry.compressedSize}; pack it again`,
    );
  return true;
}
