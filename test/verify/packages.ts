import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bufferSource, readAll } from '../../src/common/bytes.js';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { timestamp } from '../../src/common/time.js';
import { textFile, writePackage } from '../../src/envelope/write.js';
import { signCanonicalXml } from '../../src/trust/xmldsig/sign-canonical.js';
import { explain } from '../../src/verify/explain.js';
import { addTrust } from '../../src/verify/trust.js';
import { verifyAnything } from '../../src/verify/verify.js';
import { element, leaf } from '../../src/xml/write.js';
import { tempFolder } from '../support/tools.js';
import { codesIn } from '../trust/helpers.js';

export const PHOTO = '照片/0001.jpg';
export const SOME_DIGEST = `sha256:${'0'.repeat(64)}`;

async function written(header, files, signer, options?) {
  const result = await writePackage(header, files, signer, options);
  return { ...result, zip: await readAll(result) };
}

export function submission(signer, created = '2024-03-01T09:00:00+08:00') {
  const transfer = {
    id: 'T-1',
    agency: 'X034',
    archive: '444001',
    title: '示例照片',
    created,
    recordCount: 1,
  };
  const files = [
    { ...textFile('目录.xml', 'catalogue', '<目录/>'), profile: 'gd-photo' },
    textFile(PHOTO, 'content', 'the picture'),
  ].map(({ profile, listed, ...file }) => ({ ...file, listed: { ...listed, profile } }));
  return written({ kind: 'submission', transfer }, files, signer);
}

export function recordPackage(signer, { sealed = new Date(), evidence, references = [], ...rest } = {}) {
  const record = { code: 'X034-ZP-2024-001-0001', version: 1, profile: 'gd-photo', archive: '444001' };
  const header = {
    kind: evidence ? 'export' : 'record',
    record: {
      ...record,
      sealed: timestamp(sealed),
      submission: rest.submission ?? evidence?.digest ?? SOME_DIGEST,
    },
    references,
  };
  const files = [textFile(`data/${PHOTO}`, 'content', 'the picture')];
  if (evidence) files.push(textFile('evidence/package.xml', 'evidence', evidence.manifestBytes));
  return written(header, files, signer, { bag: { folder: 'bag', info: {} } });
}

export function transferPackage(
  signer,
  sent,
  { received = new Date(), chain = [], crls = [], afterSigning } = {},
) {
  const commit = { id: 'c1', sequence: 1, archive: '444001', sealed: timestamp(received) };
  const pems = (path, items) =>
    items.length > 0 ? [textFile(path, 'evidence', items.map(({ pem }) => pem).join(''))] : [];
  const files = [
    sent.eep
      ? textFile('submission/files/eep.xml', 'other', sent.eep)
      : textFile('submission/package.xml', 'evidence', sent.manifestBytes),
    textFile('commit.json', 'metadata', JSON.stringify({ received: timestamp(received) })),
    ...pems('trust/chain.pem', chain),
    ...pems('trust/crls.pem', crls),
  ];
  return written({ kind: 'transfer', commit }, files, signer, { afterSigning });
}

export function receipt(signer, decided = new Date()) {
  const time = timestamp(decided);
  const fields = {
    id: 'c1',
    archive: '444001',
    agency: 'X034',
    transferId: 'T-1',
    title: '示例照片',
    status: 'accepted',
  };
  const children = Object.entries({ ...fields, received: time, decided: time }).map(([name, value]) =>
    leaf(name, value),
  );
  return signCanonicalXml(element('receipt', { xmlns: 'urn:archive-gateway:receipt:1' }, children), signer);
}

/** Verifies bytes, trusting the certificates of the given identities. */
export async function verifying(bytes: Buffer | string, trusted = [], { crls = [], home } = {}) {
  const trust = addTrust(
    home,
    trusted.map(({ certificate }) => certificate),
    crls,
  );
  const result = await verifyAnything(bufferSource(bytes), {
    ...trust,
    name: 'file',
    limits: DEFAULT_LIMITS,
  });
  const words = explain(result)
    .map(({ en }) => en)
    .join('\n');
  return {
    ...result,
    words,
    errors: codesIn(result.findings),
    warnings: codesIn(result.findings, 'warning'),
  };
}

export function saved(content: Buffer | string, name = 'file') {
  const file = join(tempFolder(), name);
  writeFileSync(file, content);
  return file;
}
