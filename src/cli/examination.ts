import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_ACCEPTED_FORMATS } from '../capture/formats.js';
import { GatewayError } from '../common/errors.js';
import { Findings } from '../common/findings.js';
import { DEFAULT_LIMITS } from '../common/limits.js';
import { excerpt } from '../common/text.js';
import { homePaths } from '../home/paths.js';
import type { Examination, Policy } from '../intake/material.js';
import { loadProfiles } from '../profiles/load.js';
import type { Profile, Profiles } from '../profiles/profile.js';
import type { Context } from './command.js';

/** Runs an examination on a machine that has no home: by the default rules, with any profiles in `--home`. */
export async function examineWithoutHome<T>(
  context: Context,
  changes: Partial<Policy>,
  use: (examination: Examination) => Promise<T>,
): Promise<T> {
  const profiles = await loadProfiles(homePaths(context.home).profiles);
  const policy: Policy = {
    profiles,
    limits: DEFAULT_LIMITS,
    acceptedFormats: DEFAULT_ACCEPTED_FORMATS,
    classified: 'error',
    ...changes,
  };
  const scratch = await mkdtemp(join(tmpdir(), 'archive-gateway-'));
  try {
    return await use({ policy, findings: new Findings(), scratch, progress: context.progress });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

export function requireProfile(profiles: Profiles, id: string | undefined): Profile {
  const profile = id === undefined ? undefined : profiles.get(id);
  if (profile) return profile;
  const known = profiles.list().map((each) => each.id);
  const [zh, en] =
    id === undefined
      ? ['请用 --profile 指定目录的元数据方案', "Name the catalogue's profile with --profile"]
      : [`没有名为“${excerpt(id)}”的元数据方案`, `There is no profile "${excerpt(id)}"`];
  throw new GatewayError(
    'usage',
    `${zh}。可用的有：${known.join('、')}。`,
    `${en}. The profiles are ${known.join(', ')}.`,
  );
}
