import { readFileSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../common/errors.js';
import { compileProfile } from './compile.js';
import type { Definition } from './definition.js';
import type { Profile, Profiles } from './profile.js';

const BUILT_IN = ['dat46', 'dat54', 'gd-photo', 'gd-video', 'henan-album', 'henan-print', 'henan-digital'];

/**
 * The built-in profiles, and those in an archive's `profiles` folder. A built-in one is read when it is first
 * asked for; the archive's are all checked now, so that a bad one stops the start and not a transfer.
 */
export async function loadProfiles(homeFolder?: string): Promise<Profiles> {
  const { parse } = await import('yaml');
  // The tests hold the built-in files to the schema, which spares every command from loading it.
  const builtIn = (id: string): Definition | undefined =>
    BUILT_IN.includes(id)
      ? (parse(readFileSync(new URL(`./data/${id}.yaml`, import.meta.url), 'utf8')) as Definition)
      : undefined;

  const files = homeFolder === undefined ? [] : await profileFiles(homeFolder);
  const own =
    files.length === 0
      ? new Map<string, Definition>()
      : await (await import('./read-files.js')).readProfileFiles(files, builtIn);

  const compiled = new Map<string, Profile>();
  const get = (id: string): Profile | undefined => {
    if (!compiled.has(id)) {
      const definition = own.get(id) ?? builtIn(id);
      if (definition) compiled.set(id, compileProfile(definition));
    }
    return compiled.get(id);
  };
  return { get, list: () => [...new Set([...BUILT_IN, ...own.keys()])].flatMap((id) => get(id) ?? []) };
}

async function profileFiles(folder: string): Promise<string[]> {
  const names = (await unlessMissing(readdir(folder))) ?? [];
  return names
    .filter((name) => /^[^.~].*\.(ya?ml|json)$/iu.test(name))
    .sort()
    .map((name) => join(folder, name));
}
