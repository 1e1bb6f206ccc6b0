import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { isEep } from '../../catalogue/eep/detect.js';
import { readCatalogue } from '../../catalogue/read.js';
import { excerpt, text } from '../../common/text.js';
import { readRecord, type Draft } from '../../profiles/engine/read.js';
import type { Profile } from '../../profiles/profile.js';
import { EEP_PROFILE } from '../folder.js';
import { localFile } from '../local-files.js';
import type { Examination, OfferedFile } from '../material.js';

/** A record as its catalogue gives it. */
export interface Entry {
  readonly profile: Profile;
  readonly draft: Draft;
  readonly catalogue: string;
  /** For an EEP: the files inside it, which are the record's own. */
  readonly embedded?: readonly OfferedFile[];
}

async function readEepEntry(
  file: OfferedFile,
  profile: Profile,
  examination: Examination,
): Promise<Entry | undefined> {
  const { policy, findings } = examination;
  const { path } = file;
  if (profile.id !== EEP_PROFILE) {
    const words = text(
      `电子文件封装包（EEP）的元数据方案应为 ${EEP_PROFILE}，而不是 ${profile.id}。`,
      `An EEP's profile must be ${EEP_PROFILE}, not ${profile.id}.`,
    );
    findings.error('catalogue-readable', 'catalogue.wrong-profile', words, { path });
    return undefined;
  }
  const { readEep } = await import('../../catalogue/eep/read.js');
  const scratch = await mkdtemp(join(examination.scratch, 'eep'));
  const eep = await readEep(file, { path, limits: policy.limits, scratch }, findings);
  if (!eep) return undefined;
  // Under the EEP's own path, which no other file of the package can use as a folder.
  const embedded = eep.files.map(({ name, file: decoded, size, crc32 }) =>
    localFile(decoded, size, { path: `${path}/${name}`, role: 'content', crc32 }),
  );
  return { profile, draft: readRecord(profile, eep.record, findings), catalogue: path, embedded };
}

/** The records of one catalogue. */
export async function* readEntries(file: OfferedFile, examination: Examination): AsyncGenerator<Entry> {
  const { policy, findings } = examination;
  const { path, encoding, profile: id = '' } = file;
  const profile = policy.profiles.get(id);
  if (!profile) {
    const known = policy.profiles.list().map((each) => each.id);
    const words = text(
      `没有名为“${excerpt(id)}”的元数据方案。可用的有：${known.join('、')}。`,
      `There is no profile "${excerpt(id)}". The profiles are ${known.join(', ')}.`,
    );
    findings.error('catalogue-readable', 'catalogue.unknown-profile', words, { path });
  } else if (await isEep(file)) {
    const entry = await readEepEntry(file, profile, examination);
    if (entry) yield entry;
  } else {
    for await (const raw of readCatalogue(
      file,
      { path, profile, limits: policy.limits, encoding },
      findings,
    )) {
      yield { profile, draft: readRecord(profile, raw, findings), catalogue: path };
    }
  }
}
