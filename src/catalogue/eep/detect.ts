import type { Content } from '../../common/bytes.js';
import { headOf } from '../../xml/decode.js';
import { ROOT } from './terms.js';

/** The first start tag, past the declaration, comments and any DOCTYPE. */
function rootName(head: string): string | undefined {
  if (!head.trimStart().startsWith('<')) return undefined;
  return /<(?![?!])(?:[\w.-]+:)?([^\s/>]+)/.exec(head.replace(/<!--.*?-->/gs, ''))?.[1];
}

/** Whether the content is a DA/T 48 encapsulation package (电子文件封装包, EEP). Reads its head only. */
export async function isEep(content: Content): Promise<boolean> {
  const head = await headOf(content);
  return ['utf-8', 'gb18030', 'utf-16le', 'utf-16be'].some(
    (encoding) => rootName(new TextDecoder(encoding).decode(head)) === ROOT,
  );
}
