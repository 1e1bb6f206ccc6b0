import { bufferSource, readAll } from '../../src/common/bytes.js';
import { digestOf } from '../../src/common/digest.js';
import { Findings } from '../../src/common/findings.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { checkFile } from '../../src/envelope/check-file.js';
import { openPackage } from '../../src/envelope/open.js';
import { generateIdentity } from '../../src/trust/keygen.js';
import { loadSigner } from '../../src/trust/signer.js';
import { signXml } from '../../src/trust/xmldsig/sign.js';
import { buildZip, fileLine, submissionXml, type ZipPart } from '../support/zips.js';

const identities = new Map();

export function identity(algorithm = 'ecdsa') {
  if (!identities.has(algorithm))
    identities.set(
      algorithm,
      generateIdentity({ name: '示例省水利厅', algorithm }).then(async ({ keyPem, certPem }) => ({
        keyPem,
        certPem,
        signer: await loadSigner({ key: keyPem, cert: certPem }),
      })),
    );
  return identities.get(algorithm);
}

export const sign = async (xml: string) => signXml(xml, (await identity()).signer);

/** A signed package.xml that lists the files, given by path. */
export const listing = (files: Record<string, string | Buffer>) =>
  sign(submissionXml(Object.entries(files).map(([path, data]) => fileLine(path, data))));

/** A zip of a package.xml that lists `files`, and of `parts`, whatever they are. */
export async function zipOf(files: Record<string, string | Buffer>, parts: ZipPart[], options = {}) {
  return buildZip([{ name: 'package.xml', data: await listing(files) }, ...parts], options);
}

/** Opens a package and checks every file, as the intake does. */
export async function examine(zip, limits = {}) {
  const findings = new Findings();
  const source = Buffer.isBuffer(zip) ? bufferSource(zip) : zip;
  const opened = await openPackage(
    source,
    { limits: { ...DEFAULT_LIMITS, ...limits }, weak: 'refuse' },
    findings,
  );
  const contents = new Map();
  for (const [path, file] of opened?.files ?? []) {
    const chunks = [];
    if (await checkFile(file, findings, (chunk) => void chunks.push(chunk)))
      contents.set(path, Buffer.concat(chunks));
  }
  const found = findings.list.map(({ code, path }) => (path ? `${code} ${path}` : code));
  return { opened, findings, found, contents };
}

export const DIGEST = digestOf('another package');
const SEALED = { archive: '444001', sealed: '2026-12-01T01:00:00Z' };
const RECORD = { code: 'X034-ZP·2024-<1>', version: 2, profile: 'gd-photo', ...SEALED, submission: DIGEST };

export const HEADERS = {
  submission: {
    kind: 'submission',
    transfer: {
      id: 'T-1',
      agency: 'X034',
      archive: '444001',
      title: '照片 & "文书"',
      created: '2026-12-01T09:00:00+08:00',
      recordCount: 0,
      description: '第一行\r\n第二行\u2028第三行',
      correction: '题名有误',
    },
  },
  record: {
    kind: 'record',
    record: { ...RECORD, previous: DIGEST },
    references: [{ path: 'data/旧.jpg', size: 3, digest: digestOf('old'), package: DIGEST }],
  },
  export: { kind: 'export', record: RECORD, references: [] },
  transfer: { kind: 'transfer', commit: { id: 'a1', sequence: 1, ...SEALED } },
  revision: { kind: 'revision', commit: { id: 'a2', sequence: 2, ...SEALED, previous: DIGEST } },
};

export const AWKWARD_NAMES = [
  '照片/100% a+b #1.jpg',
  '%25%0A.txt',
  " it's & <b>.txt ",
  'é/𠀀.txt',
  'ab:c.txt',
];

export function fileOf(path: string, bytes: Buffer, algorithm = 'sha256') {
  const listed = { path, role: 'content', size: bytes.length, digest: digestOf(bytes, algorithm) };
  return { listed, content: bufferSource(bytes) };
}

export const failure = (content) =>
  readAll(content).then(
    () => undefined,
    (error) => error,
  );
