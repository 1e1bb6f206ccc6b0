import { writeMarkedCatalogue } from '../catalogue/write/marked.js';
import { GatewayError } from '../common/errors.js';
import type { Finding } from '../common/findings.js';
import type { Lang } from '../common/text.js';
import type { Material, Policy } from './material.js';

/**
 * A catalogue as XLSX with its faulty cells marked: the one at `path`, else the first that has findings.
 * The material must stay open until the result has been read.
 */
export function markedCatalogue(
  material: Material | undefined,
  findings: readonly Finding[],
  { policy, lang, path }: { policy: Policy; lang: Lang; path?: string },
): AsyncIterable<Buffer> {
  const all = [...(material?.files.values() ?? [])].filter(
    (file) => file.role === 'catalogue' && (path ?? file.path) === file.path,
  );
  const faulty = (severity: Finding['severity']): (typeof all)[number] | undefined =>
    all.find((file) =>
      findings.some((finding) => finding.severity === severity && finding.path === file.path),
    );
  const file = faulty('error') ?? faulty('warning') ?? all[0];
  const profile = policy.profiles.get(file?.profile ?? '');
  if (!file || !profile) {
    throw new GatewayError(
      'usage',
      '没有可以读取并标注的目录文件。',
      'There is no catalogue that can be read and marked.',
    );
  }
  return writeMarkedCatalogue(
    file,
    { path: file.path, profile, limits: policy.limits, encoding: file.encoding, lang },
    findings,
  );
}
