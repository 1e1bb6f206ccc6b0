import { createPrivateKey, type KeyObject, type PrivateKeyInput } from 'node:crypto';
import { GatewayError } from '../common/errors.js';
import { findCertificates, type Certificate } from './certificate.js';
import { childrenOf, numberOf, readDer, TAG, unlessMalformed } from './der.js';
import { asText, derBlocks } from './pem.js';

export interface KeyFile {
  readonly key: KeyObject;
  readonly certificates: Certificate[];
}

function open(inputs: readonly PrivateKeyInput[], encrypted: boolean, passphrase?: string): KeyObject {
  for (const input of inputs) {
    try {
      // Always a passphrase: without one, OpenSSL may ask at the terminal.
      return createPrivateKey({ ...input, passphrase: passphrase ?? '' });
    } catch {
      // Not in this form; the next is tried.
    }
  }
  if (encrypted) throw passphraseError(passphrase);
  throw new GatewayError(
    'usage',
    '文件中没有可读的私钥。私钥应为 PEM、加密的 PEM 或 PKCS#12（.p12、.pfx）格式。',
    'The file holds no readable private key. Give it as PEM, encrypted PEM or PKCS#12 (.p12, .pfx).',
  );
}

function passphraseError(passphrase: string | undefined): GatewayError {
  return passphrase === undefined
    ? new GatewayError('usage', '私钥已加密，请提供口令。', 'The key is encrypted: give its passphrase.')
    : new GatewayError(
        'usage',
        '无法解密私钥：口令不对，或文件已损坏。',
        'The key could not be decrypted: the passphrase is wrong, or the file is damaged.',
      );
}

export async function readKeyFile(input: Buffer | string, passphrase?: string): Promise<KeyFile> {
  const written = asText(input);
  if (written.includes('PRIVATE KEY-----')) {
    const pem = written.slice(written.indexOf('-----BEGIN '));
    const key = open([{ key: pem }], pem.includes('ENCRYPTED'), passphrase);
    return { key, certificates: findCertificates(pem) };
  }
  const [der = Buffer.alloc(0)] = derBlocks(input, /^PKCS12$/);
  const fields = unlessMalformed(() => childrenOf(readDer(der))) ?? [];
  const [first, second] = fields;
  if (first?.tag === TAG.integer && unlessMalformed(() => numberOf(first)) === 3) {
    const { readPkcs12 } = await import('./pkcs12/read.js');
    const contents = readPkcs12(der, passphrase ?? '');
    if (!contents) throw passphraseError(passphrase);
    const keys = contents.keys.map((key) => ({ key, format: 'der', type: 'pkcs8' }) as const);
    return { key: open(keys, false), certificates: contents.certificates };
  }
  const forms = (['pkcs8', 'pkcs1', 'sec1'] as const).map(
    (type) => ({ key: der, format: 'der', type }) as const,
  );
  const encrypted = first?.tag === TAG.sequence && second?.tag === TAG.octets;
  return { key: open(forms, encrypted, passphrase), certificates: [] };
}
