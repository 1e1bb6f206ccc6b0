import { createDecipheriv, createHash, createHmac, getCipherInfo, pbkdf2Sync } from 'node:crypto';
import { GatewayError } from '../../common/errors.js';
import { readHash, type HashName } from '../algorithms.js';
import { childrenOf, DerError, numberOf, octetsOf, oidOf, TAG, type Der } from '../der.js';
import { decryptRc2Cbc } from './rc2.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const MAX_ITERATIONS = 5_000_000;

const PBES2_CIPHERS = new Map([
  ['2.16.840.1.101.3.4.1.2', 'aes-128-cbc'],
  ['2.16.840.1.101.3.4.1.22', 'aes-192-cbc'],
  ['2.16.840.1.101.3.4.1.42', 'aes-256-cbc'],
  ['1.2.840.113549.3.7', 'des-ede3-cbc'],
  ['1.2.156.10197.1.104.2', 'sm4-cbc'],
]);

const PBKDF2_HASHES = new Map([
  ['1.2.840.113549.2.7', 'sha1'],
  ['1.2.840.113549.2.9', 'sha256'],
  ['1.2.840.113549.2.10', 'sha384'],
  ['1.2.840.113549.2.11', 'sha512'],
  ['1.2.156.10197.1.401.2', 'sm3'],
]);

/** RFC 7292, appendix C. */
const LEGACY_CIPHERS = new Map([
  ['1.2.840.113549.1.12.1.3', { cipher: 'des-ede3-cbc', keyLength: 24 }],
  ['1.2.840.113549.1.12.1.4', { cipher: 'des-ede-cbc', keyLength: 16 }],
  ['1.2.840.113549.1.12.1.5', { cipher: 'rc2', keyLength: 16 }],
  ['1.2.840.113549.1.12.1.6', { cipher: 'rc2', keyLength: 5 }],
]);

const PURPOSE = { key: 1, iv: 2, mac: 3 } as const;

function unsupported(algorithm: Der | undefined): never {
  const id = oidOf(algorithm);
  throw new GatewayError(
    'usage',
    `此 PKCS#12 文件使用了不支持的保护算法（${id}）。请用 AES-256 重新导出，或转换为 PEM。`,
    `This PKCS#12 file is protected with an algorithm that is not supported (${id}). Export it again with AES-256, or convert it to PEM.`,
  );
}

function iterationsOf(value: Der | undefined): number {
  const count = value ? numberOf(value) : 1;
  if (count < 1 || count > MAX_ITERATIONS) throw new DerError('bad iteration count');
  return count;
}

/** RFC 7292, appendix B.2. */
function derive(
  from: { hash: HashName; password: string; salt: Buffer; iterations: number },
  purpose: number,
  length?: number,
): Buffer {
  const width = from.hash === 'sha384' || from.hash === 'sha512' ? 128 : 64;
  const fill = (bytes: Buffer): Buffer => Buffer.alloc(Math.ceil(bytes.length / width) * width, bytes);
  const input = Buffer.concat([fill(from.salt), fill(Buffer.from(`${from.password}\0`, 'utf16le').swap16())]);
  let output = Buffer.alloc(0);
  do {
    let block = Buffer.concat([Buffer.alloc(width, purpose), input]);
    for (let i = 0; i < from.iterations; i++) block = createHash(from.hash).update(block).digest();
    output = Buffer.concat([output, block]);
    const addend = fill(block);
    for (let start = 0; start < input.length; start += width) {
      for (let i = width - 1, carry = 1; i >= 0; i--, carry >>= 8) {
        carry += input.readUInt8(start + i) + addend.readUInt8(i);
        input[start + i] = carry & 0xff;
      }
    }
  } while (output.length < (length ?? 0));
  return output.subarray(0, length);
}

export function macMatches(macData: Der, data: Buffer, password: string): boolean {
  const [digestInfo, salt, iterations] = childrenOf(macData);
  const [algorithm, digest] = childrenOf(digestInfo);
  const hash = readHash(algorithm) ?? unsupported(childrenOf(algorithm)[0]);
  const key = derive(
    { hash, password, salt: octetsOf(salt), iterations: iterationsOf(iterations) },
    PURPOSE.mac,
  );
  return createHmac(hash, key).update(data).digest().equals(octetsOf(digest));
}

function decipher(cipher: string, key: Buffer, iv: Buffer, data: Buffer): Buffer | undefined {
  if (cipher === 'rc2') return decryptRc2Cbc(key, iv, data);
  try {
    const stream = createDecipheriv(cipher, key, iv);
    return Buffer.concat([stream.update(data), stream.final()]);
  } catch {
    return undefined; // Bad padding: the key is wrong.
  }
}

/** RFC 8018, 6.2. */
function decryptPbes2(parameters: Der | undefined, data: Buffer, password: string): Buffer | undefined {
  const [derivation, encryption] = childrenOf(parameters);
  const [method, settings] = childrenOf(derivation);
  if (oidOf(method) !== PBKDF2) unsupported(method);
  const [salt, iterations, ...rest] = childrenOf(settings);
  const prf = rest.find(({ tag }) => tag === TAG.sequence);
  const [prfId] = prf ? childrenOf(prf) : [];
  const hash = prfId ? (PBKDF2_HASHES.get(oidOf(prfId)) ?? unsupported(prfId)) : 'sha1';
  const [cipherId, iv] = childrenOf(encryption);
  const cipher = PBES2_CIPHERS.get(oidOf(cipherId)) ?? unsupported(cipherId);
  const { keyLength } = getCipherInfo(cipher) ?? unsupported(cipherId);
  const key = pbkdf2Sync(password, octetsOf(salt), iterationsOf(iterations), keyLength, hash);
  return decipher(cipher, key, octetsOf(iv), data);
}

/** Undefined where the password is wrong. */
export function decrypt(algorithm: Der | undefined, data: Buffer, password: string): Buffer | undefined {
  const [id, parameters] = childrenOf(algorithm);
  if (oidOf(id) === PBES2) return decryptPbes2(parameters, data, password);
  const { cipher, keyLength } = LEGACY_CIPHERS.get(oidOf(id)) ?? unsupported(id);
  const [salt, iterations] = childrenOf(parameters);
  const from = {
    hash: 'sha1',
    password,
    salt: octetsOf(salt),
    iterations: iterationsOf(iterations),
  } as const;
  return decipher(cipher, derive(from, PURPOSE.key, keyLength), derive(from, PURPOSE.iv, 8), data);
}
