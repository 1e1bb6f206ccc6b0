import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Library from 'sm-crypto-v2';
import { childrenOf, readDer, unlessMalformed, unsignedOf } from './der.js';
import { integer, sequence } from './der-write.js';

/** GB/T 35276: the signer's id where no other is agreed. Node's own SM2 cannot be given one. */
const STANDARD_ID = '1234567812345678';
/** OpenSSL 3.0 signs with an empty id unless it is given `distid`. */
const ACCEPTED_IDS = [STANDARD_ID, ''];
const WIDTH = 32;

let loaded: typeof Library.sm2 | undefined;

function library(): typeof Library.sm2 {
  return (loaded ??= (createRequire(import.meta.url)('sm-crypto-v2') as typeof Library).sm2);
}

/** GB/T 32918.2, 5.5: the digest begins with Z, which binds the signer's id and public key. */
function startDigest(point: string, id: string): ReturnType<typeof createHash> {
  return createHash('sm3').update(library().getZ(point, id));
}

export function generateSm2Key(): { scalar: Buffer; point: Buffer } {
  const { privateKey, publicKey } = library().generateKeyPairHex();
  return { scalar: Buffer.from(privateKey, 'hex'), point: Buffer.from(publicKey, 'hex') };
}

export function sm2PublicPoint(scalar: Buffer): Buffer {
  return Buffer.from(library().getPublicKeyFromPrivateKey(scalar.toString('hex')), 'hex');
}

/** Signs with the standard id. The value is DER. */
export function startSm2Signing(
  scalar: Buffer,
  point: Buffer,
): { update(data: Buffer | string): void; finish(): Buffer } {
  const digest = startDigest(point.toString('hex'), STANDARD_ID);
  return {
    update: (data) => void digest.update(data),
    finish() {
      const hex = library().doSignature(digest.digest(), scalar.toString('hex'), { hash: false });
      const raw = Buffer.from(hex, 'hex');
      return sequence(integer(raw.subarray(0, WIDTH)), integer(raw.subarray(WIDTH)));
    },
  };
}

/** r‖s in hex, from a value that is either that or DER. */
function rawValue(value: Buffer): string | undefined {
  if (value.length === 2 * WIDTH) return value.toString('hex');
  const numbers = unlessMalformed(() => childrenOf(readDer(value)).map(unsignedOf));
  if (numbers?.length !== 2 || numbers.some((number) => number.length > WIDTH)) return undefined;
  if (!sequence(...numbers.map(integer)).equals(value)) return undefined;
  return numbers.map((number) => number.toString('hex').padStart(2 * WIDTH, '0')).join('');
}

const ORDER = 0xfffffffeffffffffffffffffffffffff7203df6b21c6052b53bbf40939d54123n;

/** GB/T 32918.2, 7.1, steps B1 and B2. */
function inRange(raw: string): boolean {
  return [raw.slice(0, 2 * WIDTH), raw.slice(2 * WIDTH)]
    .map((hex) => BigInt(`0x${hex}`))
    .every((number) => number > 0n && number < ORDER);
}

/** `point` is uncompressed, and known to lie on the curve. */
export function startSm2Verifying(point: Buffer): {
  update(data: Buffer | string): void;
  matches(value: Buffer): boolean;
} {
  const key = point.toString('hex');
  const digests = ACCEPTED_IDS.map((id) => startDigest(key, id));
  return {
    update(data) {
      for (const digest of digests) digest.update(data);
    },
    matches(value) {
      const raw = rawValue(value);
      if (raw === undefined || !inRange(raw)) return false;
      return digests.some((digest) =>
        library().doVerifySignature(digest.digest(), raw, key, { hash: false }),
      );
    },
  };
}
