import { createPrivateKey, generateKeyPair, type KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import { GatewayError } from '../common/errors.js';
import type { KeyAlgorithm } from './algorithms.js';
import { KEY_USAGE } from './certificate.js';
import { TAG } from './der.js';
import { bits, encode, integer, octets, sequence } from './der-write.js';
import { extension, issueCertificate, keyUsageExtension } from './issue.js';
import { toPem } from './pem.js';
import { toPrivateKey, type PrivateKey } from './private-key.js';
import { curveIdentifier, SM2_CURVE } from './public-key.js';
import { generateSm2Key } from './sm2.js';
import { EXTENSION } from './x509.js';

const DAY = 24 * 60 * 60 * 1000;
const VALID_DAYS = 3653;

async function generateKeyObject(algorithm: KeyAlgorithm): Promise<KeyObject> {
  const generate = promisify(generateKeyPair);
  if (algorithm === 'rsa') return (await generate('rsa', { modulusLength: 2048 })).privateKey;
  if (algorithm === 'ecdsa') return (await generate('ec', { namedCurve: 'P-256' })).privateKey;
  const { scalar, point } = generateSm2Key();
  const inner = sequence(integer(1), octets(scalar), encode(TAG.context + 1, bits(point)));
  const pkcs8 = sequence(integer(0), curveIdentifier(SM2_CURVE), octets(inner));
  return createPrivateKey({ key: pkcs8, format: 'der', type: 'pkcs8' });
}

export async function generateKey(algorithm: KeyAlgorithm): Promise<PrivateKey> {
  const key = toPrivateKey(await generateKeyObject(algorithm));
  if (!key) throw new Error(`A new ${algorithm} key could not be read`);
  return key;
}

/** A key, and a self-signed certificate that may sign documents and nothing else. */
export async function generateIdentity(options: {
  name: string;
  algorithm: KeyAlgorithm;
  notBefore?: Date;
  notAfter?: Date;
}): Promise<{ keyPem: string; certPem: string }> {
  const name = options.name.trim();
  if (name === '') throw new GatewayError('usage', '证书名称不能为空。', "The certificate's name is empty.");
  const key = await generateKey(options.algorithm);
  // Valid from yesterday, so that a clock set to the wrong time zone does not refuse it.
  const { notBefore = new Date(Date.now() - DAY), notAfter = new Date(Date.now() + VALID_DAYS * DAY) } =
    options;
  const extensions = [
    extension(EXTENSION.basicConstraints, sequence(), true),
    keyUsageExtension(KEY_USAGE.sign | KEY_USAGE.commit),
  ];
  const der = issueCertificate(
    { name, spki: key.publicKey.spki, notBefore, notAfter, extensions },
    { name, key },
  );
  return {
    keyPem: key.object.export({ type: 'pkcs8', format: 'pem' }).toString(),
    certPem: toPem('CERTIFICATE', der),
  };
}
