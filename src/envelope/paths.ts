import { createHash } from 'node:crypto';
import { text, type Text } from '../common/text.js';

const PATH_BYTES = 2048;
/** The longest name that Windows and macOS allow, in UTF-16 units. */
const SEGMENT_LENGTH = 255;
const SAFE_SEGMENT_BYTES = 120;

/** The form in which paths compare: forward slashes, NFC, and no leading `./`. */
export function normalisePath(path: string): string {
  const slashed = path.replaceAll('\\', '/').normalize('NFC');
  return slashed.startsWith('./') ? slashed.slice(2) : slashed;
}

/** Whether unpacking the path would write outside the target folder, on any system. */
export function leavesPackage(path: string): boolean {
  return /^(?:[/\\]|[A-Za-z]:)|(?:^|[/\\])\.\.(?:[/\\]|$)/.test(path);
}

/** Why a path may not be in a package. */
export function pathFault(path: string): Text | undefined {
  if (leavesPackage(path))
    return text(
      '它指向信息包之外；应使用不含“..”和盘符的相对路径',
      'it leaves the package; use a relative path without ".." or a drive letter',
    );
  if (/[\p{Cc}\p{Cs}\ufffe\uffff]/u.test(path))
    return text('它含有控制字符；请重新命名', 'it holds a control character; rename the file');
  if (path.includes('\\'))
    return text('它含有反斜杠；目录之间应使用“/”', 'it holds a backslash; separate folders with "/"');
  const segments = path.split('/');
  if (segments.some((segment) => segment === '' || segment === '.'))
    return text(
      '它含有空的名称或“.”；每一级都应有名称',
      'it has an empty or "." part; every part needs a name',
    );
  if (Buffer.byteLength(path) > PATH_BYTES || segments.some((segment) => segment.length > SEGMENT_LENGTH))
    return text(
      `它太长；每个名称最多 ${SEGMENT_LENGTH} 个字符，整个路径最多 ${PATH_BYTES} 字节`,
      `it is too long; a name may have ${SEGMENT_LENGTH} characters and a path ${PATH_BYTES} bytes`,
    );
  return undefined;
}

/** The paths that are also a folder of another path. No file system can unpack both. */
export function filesUsedAsFolders(paths: Iterable<string>): string[] {
  // With the slash sorted first, whatever lies in a folder comes straight after the folder's own name.
  const sorted = Array.from(paths, (path) => path.replaceAll('/', '\0')).sort();
  return sorted
    .filter((key, index) => sorted[index + 1]?.startsWith(`${key}\0`))
    .map((key) => key.replaceAll('\0', '/'));
}

/** Office, WPS and LibreOffice keep one beside each open document, and a clerk's catalogue is usually open. */
const LOCK_FILE = /(?:^|\/)(?:~\$[^/]*|\.~lock\.[^/]*#)$/;
const DESKTOP_FILE = /(?:^|\/)(?:__MACOSX(?:\/|$)|(?:\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*)$)/i;

/** Whether a desktop, and not a person, put the file there. */
export function isLitter(path: string): boolean {
  return DESKTOP_FILE.test(path) || LOCK_FILE.test(path);
}

function escapeCharacter(character: string): string {
  // Four digits and a `u` where UTF-8 has no form: a lone surrogate.
  if (!character.isWellFormed()) return `%u${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/**
 * Any text as one portable file name. What a file system would refuse, hide or alter is percent-encoded. A name
 * that is too long or not in NFC ends in `~` and a digest of the text, so different texts give different names.
 */
export function safeSegment(name: string): string {
  const composed = name.normalize('NFC');
  const escaped = composed
    .replace(/[\p{Cc}\p{Cs}\p{Cf}\u2028\u2029\ufffe\uffff/\\:*?"<>|%~]|^[_. -]|[. ]$/gu, escapeCharacter)
    .replace(/^(?=(?:CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[0-9¹²³]) *(?:\.|$))./i, escapeCharacter)
    .normalize('NFC');
  const plain = name !== '' && composed === name && Buffer.byteLength(escaped) <= SAFE_SEGMENT_BYTES;
  if (plain) return escaped;

  const suffix = `~${createHash('sha256').update(name, 'utf16le').digest('hex').slice(0, 32)}`;
  let head = '';
  for (const character of escaped) {
    if (Buffer.byteLength(head + character) > SAFE_SEGMENT_BYTES - suffix.length) break;
    head += character;
  }
  return head + suffix;
}
