import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { GatewayError, unlessMissing } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { Findings } from '../common/findings.js';
import { readCertificates, type Certificate } from '../trust/certificate.js';
import { judgeCertificate } from '../trust/judge.js';
import { loadSigner, type Signer } from '../trust/signer.js';
import type { HomePaths } from './paths.js';

/** The variable that holds the passphrase of an encrypted seal key. It is no setting, so that no file holds it. */
export const SEAL_PASSPHRASE = 'ARCHIVE_GATEWAY_SEAL_PASSPHRASE';

/** Keeps a seal's certificate for good, so that its packages verify after the seal has changed. */
async function remember(paths: HomePaths, certificate: Certificate): Promise<void> {
  const file = join(paths.seals, `${certificate.fingerprint}.pem`);
  if (existsSync(file)) return;
  await mkdir(paths.seals, { recursive: true });
  await replaceFile(file, certificate.pem);
}

/** A seal that is out of date, or too weak, would make packages that never verify. */
function assertUsable({ certificate, chain }: Signer): void {
  const findings = new Findings();
  const store = { pinned: [certificate], authorities: [], crls: [] };
  judgeCertificate(
    certificate,
    { store, intermediates: chain, at: new Date(), mustBePinned: true },
    findings,
  );
  const fault = findings.list.find((finding) => finding.severity === 'error')?.messages;
  if (fault) {
    throw new GatewayError(
      'unavailable',
      `档案馆签章不可用：${fault.zh}`,
      `The seal cannot be used: ${fault.en}`,
    );
  }
}

export async function loadSeal(paths: HomePaths, passphrase: string | undefined): Promise<Signer> {
  const [key, cert] = await Promise.all([readFile(paths.sealKey), readFile(paths.sealCert)]);
  const signer = await loadSigner({ key, cert, passphrase });
  assertUsable(signer);
  await remember(paths, signer.certificate);
  return signer;
}

/** Every certificate that is or has been the seal, the present one first. */
export async function sealCertificates(paths: HomePaths): Promise<Certificate[]> {
  const earlier = ((await unlessMissing(readdir(paths.seals))) ?? []).filter((name) => name.endsWith('.pem'));
  const seals = new Map<string, Certificate>();
  for (const file of [paths.sealCert, ...earlier.map((name) => join(paths.seals, name))]) {
    const pem = await unlessMissing(readFile(file));
    const [seal] = pem ? readCertificates(pem) : [];
    if (seal) seals.set(seal.fingerprint, seal);
  }
  return [...seals.values()];
}

/** Changes the seal. The key is stored as it is given, so an encrypted one stays encrypted. */
export async function replaceSeal(
  paths: HomePaths,
  input: { key: Buffer; cert?: Buffer; passphrase?: string },
): Promise<Certificate> {
  const signer = await loadSigner(input);
  assertUsable(signer);
  for (const certificate of [...(await sealCertificates(paths)), signer.certificate]) {
    await remember(paths, certificate);
  }
  await replaceFile(paths.sealKey, input.key, { mode: 0o600 });
  await replaceFile(
    paths.sealCert,
    [signer.certificate, ...signer.chain].map(({ pem }) => pem.trim() + '\n').join(''),
  );
  return signer.certificate;
}
