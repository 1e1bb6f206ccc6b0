import { excerpt } from '../../common/text.js';
import { CatalogueFault } from '../fault.js';
import { withoutWhiteSpace } from './terms.js';

export function notBase64(found: string): CatalogueFault {
  const shown = excerpt(found, 20);
  return new CatalogueFault(
    'catalogue.eep-bad-data',
    `<编码数据> 不是有效的 Base64（“${shown}”处）。请重新生成封装包。`,
    `<编码数据> is not valid Base64 (at "${shown}"). Make the EEP again.`,
  );
}

/** Node's decoder skips what it does not know and stops at padding, either of which would change a file unseen. */
function decodeRun(run: string): Buffer {
  const fault = /[^A-Za-z0-9+/]/.exec(run.replace(/==?$/, ''));
  if (fault) throw notBase64(run.slice(fault.index));
  if (run.length % 4 === 1 || (run.endsWith('=') && run.length % 4 !== 0)) throw notBase64(run.slice(-8));
  return Buffer.from(run, 'base64');
}

/** Decodes Base64 that arrives in pieces; call it with nothing at the end. Throws CatalogueFault. */
export function base64Decoder(): (piece?: string) => Buffer {
  let rest = '';
  return (piece) => {
    const all = rest + withoutWhiteSpace(piece ?? '');
    const whole = piece === undefined ? all : all.slice(0, all.length - (all.length % 4));
    rest = all.slice(whole.length);
    // Some writers encode a file block by block, and pad each block.
    return whole.includes('=') ? Buffer.concat(whole.split(/(?<==)(?!=)/).map(decodeRun)) : decodeRun(whole);
  };
}

/** Base64 in lines of 76 characters (RFC 2045, 6.8), and the same without the line breaks. */
export async function* encodeBase64(
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<{ written: string; signed: string }> {
  const LINE_BYTES = 57;
  const encode = (bytes: Buffer): { written: string; signed: string } => {
    const signed = bytes.toString('base64');
    return { written: signed.replace(/.{1,76}/g, '$&\n'), signed };
  };
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const all = Buffer.concat([rest, chunk]);
    const whole = all.length - (all.length % LINE_BYTES);
    rest = all.subarray(whole);
    for (let at = 0; at < whole; at += 1024 * LINE_BYTES)
      yield encode(all.subarray(at, Math.min(whole, at + 1024 * LINE_BYTES)));
  }
  yield encode(rest);
}
