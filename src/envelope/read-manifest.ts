import type { Findings } from '../common/findings.js';
import type { Limits } from '../common/limits.js';
import { excerpt, text } from '../common/text.js';
import { XmlError } from '../xml/error.js';
import { detached } from '../xml/events.js';
import { readChildren, type XmlNode } from '../xml/tree.js';
import { Fields } from './manifest-fields.js';
import {
  MANIFEST_NAME,
  PACKAGE_NAMESPACE,
  type FileReference,
  type ListedFile,
  type Manifest,
} from './manifest.js';
import { filesUsedAsFolders, leavesPackage, normalisePath, pathFault } from './paths.js';
import { HEADER_OF, readHeader, reportUnknown } from './read-header.js';
import { tooManyFiles } from './zip/directory.js';

const KINDS = ['submission', 'record', 'export', 'transfer', 'revision'] as const;
const SUBMISSION_ROLES = ['catalogue', 'content', 'other'] as const;
const ROLES = [...SUBMISSION_ROLES, 'metadata', 'evidence', 'bagit'] as const;
const SLICE = 64 * 1024;

export interface ReadManifest {
  /** Absent where the header is faulty. It holds the files whose lines are sound. */
  readonly manifest: Manifest | undefined;
  /** Every listed path, mapped to undefined where its line is faulty. */
  readonly listing: ReadonlyMap<string, ListedFile | undefined>;
}

function* slices(xml: string): Generator<string> {
  for (let start = 0; start < xml.length; start += SLICE) yield xml.slice(start, start + SLICE);
}

function kindOf(root: XmlNode, findings: Findings): Manifest['kind'] | undefined {
  const fields = new Fields('package', root.attributes, findings);
  if (root.name !== 'package' || root.namespace !== PACKAGE_NAMESPACE) {
    const found = `<${excerpt(root.name)} xmlns="${excerpt(root.namespace)}">`;
    const expected = `<package xmlns="${PACKAGE_NAMESPACE}">`;
    fields.refuse(
      'package.manifest-invalid',
      text(
        `package.xml 的根元素为 ${found}；应为 ${expected}`,
        `The root of package.xml is ${found}; it should be ${expected}`,
      ),
    );
    return undefined;
  }
  const kind = fields.choice('kind', KINDS);
  return fields.sound ? kind : undefined;
}

/** The path of a `<file>` or `<reference>`, if a package may hold it and has not listed it already. */
function pathOf(node: XmlNode, taken: Set<string>, findings: Findings): string | undefined {
  const path = detached(normalisePath(node.attributes.get('path') ?? ''));
  const fields = new Fields(node.name, node.attributes, findings, path === '' ? MANIFEST_NAME : path);
  const fault =
    path === MANIFEST_NAME
      ? text('package.xml 不能列出自身', 'package.xml cannot list itself')
      : pathFault(path);
  if (path === '') fields.text('path');
  if (!fields.sound) return undefined;
  if (fault)
    fields.refuse(
      leavesPackage(path) ? 'package.unsafe-path' : 'package.invalid-path',
      text(
        `package.xml 所列的路径“${excerpt(path)}”不可用：${fault.zh}`,
        `The path "${excerpt(path)}" in package.xml cannot be used: ${fault.en}`,
      ),
    );
  else if (taken.has(path))
    fields.refuse(
      'package.duplicate-name',
      text(
        `package.xml 多次列出“${excerpt(path)}”；每个路径只能列出一次`,
        `package.xml lists "${excerpt(path)}" more than once; a path may be listed once`,
      ),
    );
  else {
    taken.add(path);
    return path;
  }
  return undefined;
}

function listedFile(
  node: XmlNode,
  path: string,
  kind: Manifest['kind'],
  findings: Findings,
): ListedFile | undefined {
  const fields = new Fields('file', node.attributes, findings, path);
  const role = fields.choice('role', kind === 'submission' ? SUBMISSION_ROLES : ROLES);
  const needsProfile = kind === 'submission' && fields.sound && role === 'catalogue';
  const profile = needsProfile ? fields.text('profile') : fields.optional('profile');
  const encoding = fields.optional('encoding');
  const file: ListedFile = {
    path,
    role,
    ...(profile !== undefined && { profile }),
    ...(encoding !== undefined && { encoding }),
    size: fields.integer('size', 0),
    digest: fields.digest('digest'),
  };
  return fields.sound ? file : undefined;
}

function reference(node: XmlNode, path: string, findings: Findings): FileReference[] {
  const fields = new Fields('reference', node.attributes, findings, path);
  const size = fields.integer('size', 0);
  const read = { path, size, digest: fields.digest('digest'), package: fields.digest('package') };
  return fields.sound ? [read] : [];
}

async function read(xml: string, limits: Limits, findings: Findings): Promise<ReadManifest | undefined> {
  const root: { kind?: Manifest['kind'] | undefined } = {};
  const headers: XmlNode[] = [];
  const references: FileReference[] = [];
  const listing = new Map<string, ListedFile | undefined>();
  const paths = new Set<string>();

  for await (const node of readChildren(slices(xml), limits, (top) => (root.kind = kindOf(top, findings)))) {
    if (!root.kind) return undefined;
    const name = node.namespace === PACKAGE_NAMESPACE ? node.name : undefined;
    if (name === HEADER_OF[root.kind]) headers.push(node);
    else if (name === 'file' || (name === 'reference' && HEADER_OF[root.kind] === 'record')) {
      const path = pathOf(node, paths, findings);
      if (path === undefined) continue;
      if (name === 'file') listing.set(path, listedFile(node, path, root.kind, findings));
      else references.push(...reference(node, path, findings));
    } else if (node.name !== 'Signature') reportUnknown(node, findings);
    if (listing.size > limits.packageFiles) {
      findings.error('package-structure', ...tooManyFiles(listing.size, limits), { path: MANIFEST_NAME });
      return undefined;
    }
  }
  if (!root.kind) return undefined;

  for (const path of filesUsedAsFolders(paths)) {
    const message = text(
      `“${excerpt(path)}”既是文件又是目录；请给其中之一改名`,
      `"${excerpt(path)}" is both a file and a folder; rename one of them`,
    );
    findings.error('package-structure', 'package.duplicate-name', message, { path });
  }
  const header = readHeader(root.kind, headers, references, findings);
  const files = [...listing.values()].filter((file) => file !== undefined);
  return { manifest: header && { ...header, files }, listing };
}

/** Reads package.xml from the XML that its signature covers. Undefined where it has no usable listing. */
export async function readManifest(
  covered: string,
  limits: Limits,
  findings: Findings,
): Promise<ReadManifest | undefined> {
  try {
    return await read(covered, limits, findings);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    findings.error('package-structure', `package.${error.reason}`, error.text, { path: MANIFEST_NAME });
    return undefined;
  }
}
