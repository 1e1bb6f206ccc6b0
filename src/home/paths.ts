import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export interface HomePaths {
  readonly root: string;
  readonly settings: string;
  /** The drop folder. */
  readonly drop: string;
  /** Resumable uploads that are not whole yet. */
  readonly uploading: string;
  readonly certs: string;
  readonly sealKey: string;
  readonly sealCert: string;
  /** Every certificate that has been the archive's seal. */
  readonly seals: string;
  /** The note of the chain's head that is kept beside the seal. */
  readonly chainHead: string;
  readonly profiles: string;
  readonly var: string;
  readonly tmp: string;
}

export function homePaths(folder: string): HomePaths {
  const root = resolve(folder);
  const certs = join(root, 'certs');
  return {
    root,
    settings: join(root, 'gateway.json'),
    drop: join(root, 'packages-in'),
    uploading: join(root, 'packages-in', 'uploading'),
    certs,
    sealKey: join(certs, 'seal.key.pem'),
    sealCert: join(certs, 'seal.cert.pem'),
    seals: join(certs, 'seals'),
    chainHead: join(certs, 'chain-head.json'),
    profiles: join(root, 'profiles'),
    var: join(root, 'var'),
    tmp: join(root, 'var', 'tmp'),
  };
}

export function isHome(folder: string): boolean {
  return existsSync(homePaths(folder).settings);
}
