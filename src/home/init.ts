import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { GatewayError } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { generateIdentity } from '../trust/keygen.js';
import { homePaths, isHome } from './paths.js';
import { parseSettings, type Environment } from './read-settings.js';
import { HOME_FORMAT, type Settings } from './settings.js';

const SEAL_YEARS = 50;

export interface NewHome {
  readonly code: string;
  readonly name: string;
  readonly algorithm?: 'rsa' | 'ecdsa' | 'sm2';
  readonly repositoryId?: string;
}

/** Creates a home. A seal that is already there is kept. gateway.json is written last: it marks a whole home. */
export async function initHome(folder: string, archive: NewHome, env: Environment): Promise<Settings> {
  const paths = homePaths(folder);
  if (isHome(folder)) {
    throw new GatewayError(
      'conflict',
      `${paths.root} 已经是网关的主目录。要修改档案馆代码或名称，请编辑其中的 gateway.json。`,
      `${paths.root} is already a home. To change the archive's code or name, edit its gateway.json.`,
    );
  }
  const { code, name, algorithm = 'ecdsa' } = archive;
  const label = code.replace(/[^a-zA-Z0-9]/g, (character) => character.charCodeAt(0).toString(16));
  const written = {
    format: HOME_FORMAT,
    archive: { code, name },
    oai: { repositoryId: archive.repositoryId ?? `archive-${label.toLowerCase()}.local` },
  };
  const settings = parseSettings(written, env);

  const stores = [settings.storage.packages, settings.storage.uploads].filter(
    (place) => !place.startsWith('s3://'),
  );
  const folders = [paths.drop, paths.seals, join(paths.certs, 'trusted'), join(paths.certs, 'crl')];
  for (const path of [...folders, ...stores]) await mkdir(resolve(paths.root, path), { recursive: true });
  if (!existsSync(paths.sealKey)) {
    const notAfter = new Date();
    notAfter.setUTCFullYear(notAfter.getUTCFullYear() + SEAL_YEARS);
    const { keyPem, certPem } = await generateIdentity({ name, algorithm, notAfter });
    await replaceFile(paths.sealCert, certPem);
    await replaceFile(paths.sealKey, keyPem, { mode: 0o600 });
  }
  await replaceFile(paths.settings, `${JSON.stringify(written, null, 2)}\n`);
  return settings;
}
