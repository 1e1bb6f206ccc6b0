import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Content } from '../../common/bytes.js';
import type { Findings } from '../../common/findings.js';
import type { Limits } from '../../common/limits.js';
import { excerpt, text } from '../../common/text.js';
import type { RawRecord } from '../../profiles/record.js';
import { asFault, tooLarge } from '../fault.js';
import { deviationReporter, reportDeviations, timeIn } from './deviations.js';
import { componentsOf, type EepFile } from './files.js';
import { layersOf, misshapen } from './layers.js';
import { rawRecordOf } from './raw-record.js';
import { scanEep, textOf } from './scan.js';
import { checkSignatures, type EepSignatures } from './signatures.js';
import { ROOT } from './terms.js';

export type { EepFile } from './files.js';
export type { EepSignature } from './signatures.js';

export interface Eep extends EepSignatures {
  /** The current layer, for the profile `dat46`. */
  readonly record: RawRecord;
  readonly files: EepFile[];
  /** When and by whom the current layer was made (封装包创建时间, 封装包创建单位). Its signatures cover both. */
  readonly created: string | undefined;
  readonly creator: string | undefined;
}

export interface EepOptions {
  readonly path: string;
  readonly limits: Limits;
  /** The files are decoded into a new folder inside this one. Without it they are measured and not kept. */
  readonly scratch?: string | undefined;
}

async function read(
  content: Content,
  options: EepOptions,
  folder: string | undefined,
  findings: Findings,
): Promise<Eep> {
  const { path, limits } = options;
  const root = await scanEep(content, limits, folder);
  if (root.name !== ROOT)
    throw misshapen(
      `根元素为 <${excerpt(root.name)}>；封装包的根元素应为 <${ROOT}>。`,
      `The root is <${excerpt(root.name)}>; that of an EEP is <${ROOT}>.`,
      root,
    );
  const layers = layersOf(root);
  const [current] = layers;
  const report = { path, findings, deviation: deviationReporter(path, findings) };
  reportDeviations(root, current, report.deviation);
  const components = componentsOf(layers, report);
  // References let a small EEP stand for any amount of data.
  if (components.reduce((sum, { file }) => sum + file.size, 0) > limits.packageBytes)
    throw tooLarge(
      text('封装包中文件的总字节数', "The size of the EEP's files together"),
      limits.packageBytes,
    );
  return {
    record: rawRecordOf(current.content, components, report),
    files: components.map(({ file }) => file),
    created: timeIn(current.signed ?? root, '封装包创建时间', report.deviation),
    creator: textOf(current.signed ?? root, '封装包创建单位') || undefined,
    ...(await checkSignatures(content, root, layers, report)),
  };
}

/** Removes the data that only earlier layers use, or everything where the EEP could not be read. */
async function tidy(folder: string, files: readonly EepFile[]): Promise<void> {
  if (files.length === 0) return rm(folder, { recursive: true, force: true });
  const used = new Set(files.map(({ file }) => file));
  for (const name of await readdir(folder)) if (!used.has(join(folder, name))) await rm(join(folder, name));
}

/** Reads a DA/T 48 encapsulation package and checks its signatures. Undefined, with a finding, if it is unreadable. */
export async function readEep(
  content: Content,
  options: EepOptions,
  findings: Findings,
): Promise<Eep | undefined> {
  findings.examined('catalogue-readable');
  const folder = options.scratch === undefined ? undefined : await mkdtemp(join(options.scratch, 'eep-'));
  let eep: Eep | undefined;
  try {
    eep = await read(content, options, folder, findings);
  } catch (error) {
    const fault = asFault(error);
    findings.error('catalogue-readable', fault.code, fault.text, { path: options.path, ...fault.where });
  } finally {
    if (folder !== undefined) await tidy(folder, eep?.files ?? []);
  }
  return eep;
}
