import { posix } from 'node:path';
import type { ByteSource } from '../common/bytes.js';
import type { Findings } from '../common/findings.js';
import { excerpt, text } from '../common/text.js';
import { programByContent, programByName } from './executable.js';
import { examine } from './identify.js';
import { judgeCondition, judgeFormat } from './judge.js';
import type { FileFacts } from './properties.js';
import { windowed } from './reading.js';

const HEAD_BYTES = 8192;
const NO_FACTS: FileFacts = { properties: {} };

interface InspectOptions {
  readonly path: string;
  readonly role: 'content' | 'other' | 'catalogue';
  /** The ids of the formats that the archive accepts. */
  readonly accepted: readonly string[];
  /** A folder for copies of large images, which are removed before the call returns. */
  readonly scratch: string;
}

/**
 * Identifies a content file from its bytes, judges it against the policy, looks for damage and captures its
 * properties. A file in another role is only refused for being a program.
 */
export async function inspectFile(
  file: ByteSource,
  { path, role, accepted, scratch }: InspectOptions,
  findings: Findings,
): Promise<FileFacts> {
  const source = windowed(file);
  const extension = posix.extname(path.trimEnd()).slice(1).toLowerCase();
  const head = await source.read(0, HEAD_BYTES);

  const program = (await programByContent(source, head)) ?? programByName(extension);
  if (program !== undefined) {
    const kind = excerpt(program, 40);
    const message = text(
      `文件是可执行程序或脚本（${kind}），不能作为档案移交。请将它从移交包中删除。`,
      `The file is a program or a script (${kind}), which cannot be transferred as a record. Remove it from the package.`,
    );
    findings.examined('format-accepted');
    findings.error('format-accepted', 'file.executable', message, { path });
    return NO_FACTS;
  }
  if (role !== 'content') return NO_FACTS;
  if (source.size === 0) {
    const message = text(
      '文件是空的（0 字节）。请重新复制原文件。',
      'The file is empty (0 bytes). Copy the original again.',
    );
    findings.examined('content-decodes');
    findings.error('content-decodes', 'file.empty', message, { path });
    return NO_FACTS;
  }

  const examination = await examine(source, head, { extension, scratch }).finally(() =>
    source.throwIfFailed(),
  );
  judgeFormat(examination, { path, extension, accepted }, findings);
  judgeCondition(examination, path, findings);
  const captured = Object.entries(examination.properties ?? {}).filter(([, value]) => Boolean(value));
  return {
    ...(examination.format && { format: examination.format }),
    properties: Object.fromEntries(captured),
  };
}
