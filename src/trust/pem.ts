import { TAG } from './der.js';

/** Strict base64, white space aside: Node's own decoder skips whatever it does not know. */
export function fromBase64(written: string): Buffer | undefined {
  const compact = written.replace(/\s+/g, '');
  const bytes = Buffer.from(compact, 'base64');
  const again = bytes.toString('base64');
  return bytes.length > 0 && (again === compact || again.replace(/={1,2}$/, '') === compact)
    ? bytes
    : undefined;
}

export function toPem(label: string, der: Buffer): string {
  const lines = der.toString('base64').replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

/** A key or certificate file as text. Windows PowerShell saves redirected output as UTF-16. */
export function asText(input: Buffer | string): string {
  if (typeof input === 'string') return input;
  return input.toString(input[0] === 0xff && input[1] === 0xfe ? 'utf16le' : 'utf8');
}

/** The DER in a file that is PEM (the blocks whose label matches), bare base64, or DER itself. */
export function derBlocks(input: Buffer | string, label: RegExp): Buffer[] {
  if (typeof input !== 'string' && input[0] === TAG.sequence && (input[1] ?? 0) >= 0x80) return [input];
  const written = asText(input);
  if (!written.includes('-----BEGIN ')) {
    const bare = fromBase64(written);
    if (bare) return [bare];
    return typeof input === 'string' ? [] : [input];
  }
  return Array.from(written.matchAll(/-----BEGIN ([A-Z0-9 ]{1,40})-----([^-]*)-----END /g))
    .filter(([, found = '']) => label.test(found))
    .map(([, , body = '']) => fromBase64(body) ?? Buffer.alloc(0));
}
