import { GatewayError } from '../common/errors.js';
import type { KeyAlgorithm } from './algorithms.js';
import { isAmong, readCertificates, type Certificate } from './certificate.js';
import { readKeyFile } from './key-file.js';
import { toPrivateKey, type PrivateKey } from './private-key.js';
import { isStrongKey, keyName, type PublicKey } from './public-key.js';

export interface Signer {
  readonly algorithm: KeyAlgorithm;
  readonly certificate: Certificate;
  /** The certificates above it that came with it, nearest first. */
  readonly chain: Certificate[];
  readonly key: PrivateKey;
  /** The key as unencrypted PKCS#8, for storing it or handing it to a worker thread. */
  readonly keyPem: string;
}

function isSameKey(one: PublicKey, other: PublicKey): boolean {
  if (one.kind === 'sm2' && other.kind === 'sm2') return one.point.equals(other.point);
  return 'object' in one && 'object' in other && one.kind === other.kind && one.object.equals(other.object);
}

function chainAbove(leaf: Certificate, certificates: readonly Certificate[]): Certificate[] {
  const chain = [leaf];
  for (const { issuerKey, subjectKey } of chain) {
    const issuer = certificates.find((other) => other.subjectKey === issuerKey && !isAmong(other, chain));
    if (issuer && issuerKey !== subjectKey) chain.push(issuer);
  }
  return chain.slice(1);
}

/** `key` is PEM, encrypted PEM, DER or PKCS#12. `cert` is needed unless the key's file holds the certificate. */
export async function loadSigner(input: {
  key: Buffer | string;
  cert?: Buffer | string;
  passphrase?: string;
}): Promise<Signer> {
  const file = await readKeyFile(input.key, input.passphrase);
  const key = toPrivateKey(file.key);
  if (!key || key.scheme.key === 'dsa' || !isStrongKey(key.publicKey)) {
    const found = key ? keyName(key.publicKey) : (file.key.asymmetricKeyType ?? '?');
    throw new GatewayError(
      'usage',
      `此密钥（${found}）不能用于签名。请使用 2048 位以上的 RSA、256 位以上的 ECDSA 或 SM2 密钥。`,
      `This key (${found}) cannot be used to sign. Use RSA of 2048 bits or more, ECDSA of 256 or more, or SM2.`,
    );
  }
  const given = input.cert === undefined ? file.certificates : readCertificates(input.cert);
  if (given.length === 0) {
    throw new GatewayError(
      'usage',
      '密钥文件中没有证书，请同时提供证书文件。',
      "The key's file holds no certificate: give the certificate as well.",
    );
  }
  const certificate = given.find(({ publicKey }) => isSameKey(publicKey, key.publicKey));
  if (!certificate) {
    throw new GatewayError(
      'usage',
      '私钥与证书不配对。请提供与此私钥一同生成或签发的证书。',
      'The key does not match the certificate. Give the certificate that was made or issued for this key.',
    );
  }
  return {
    algorithm: key.scheme.key,
    certificate,
    chain: chainAbove(certificate, [...given, ...file.certificates]),
    key,
    keyPem: key.object.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}
