// Packs and signs in the browser. The gateway is sent the catalogue and the files' names, and never the key.
import { manifest } from './manifest.js';
import { Refusal, refusalIn, say, setup } from './page.js';
import { loadSigner, pemIn, sign } from './sign.js';
import { crc32, zip, ZIP_LIMITS } from './zip.js';

/** WebCrypto digests a file only whole, in memory. */
const FILE_BYTES = 1024 ** 3;
const KEY_FILE = /\.(pem|key|p12|pfx)$/i;
const STRAYS_NAMED = 5;

const isSameFile = (a, b) => a.name === b.name && a.size === b.size && a.lastModified === b.lastModified;

/** The catalogue, then the folder's files by their paths inside it. A key that lies in the folder stays out. */
function entriesOf(fields) {
  const [[catalogue], [key]] = [fields.catalogue.files, fields.key.files];
  const inFolder = [...fields.folder.files]
    .filter((file) => !KEY_FILE.test(file.name) && !isSameFile(file, key))
    .map((file) => ({ file, path: file.webkitRelativePath.replace(/^[^/]*\//, '').normalize('NFC') }))
    .sort((a, b) => (a.path < b.path ? -1 : 1));
  const path =
    inFolder.find(({ file }) => isSameFile(file, catalogue))?.path ?? catalogue.name.normalize('NFC');
  return [{ file: catalogue, path }, ...inFolder.filter((entry) => entry.path !== path)];
}

/** A key chosen in the wrong box, or a copy of it that would pass for a note, must not be sent. */
async function assertNoKey(entries) {
  for (const { file, path } of entries) {
    if (!(await pemIn(file)).includes('PRIVATE KEY-----')) continue;
    throw new Refusal(
      `“${path}”中含有私钥，不能提交。请把它移走后重新选择。`,
      `"${path}" holds a private key, and must not be sent. Move it out, and choose again.`,
    );
  }
}

function assertWithinLimits(entries) {
  // Each file's path is written three times, with its headers and its line of package.xml.
  const bytes = entries.reduce((sum, { file, path }) => sum + file.size + 20 * path.length + 300, 1024 ** 2);
  if (
    bytes < ZIP_LIMITS.bytes &&
    entries.length < ZIP_LIMITS.files &&
    entries.every(({ file }) => file.size <= FILE_BYTES)
  )
    return;
  throw new Refusal(
    '浏览器最多能打包 4 GB、65,000 个文件，且单个文件不超过 1 GB。请分批提交，或用本页的命令打包。',
    'A browser can pack 4 GB and 65,000 files, none of them over 1 GB. Split the transfer, or use the command on this page.',
  );
}

/** Has the gateway check the catalogue, and say which files its records claim. */
async function planFor(fields, [catalogue, ...content]) {
  const body = new FormData();
  for (const name of ['profile', 'encoding', 'correction']) body.set(name, fields[name].value);
  body.set('path', catalogue.path);
  body.set('catalogue', catalogue.file);
  body.set('listing', new Blob([content.map(({ path }) => path).join('\n')]), 'listing.txt');
  const headers = { 'X-CSRF-Token': setup.csrf, Accept: 'application/json' };
  const response = await fetch(`${setup.root}/send/plan`, { method: 'POST', headers, body });
  if (!response.ok || response.redirected)
    throw refusalIn(response.redirected ? 401 : response.status, await response.text());
  const plan = await response.json();
  if (!plan.passed) {
    throw new Refusal(
      '目录有错误，尚未提交。改正后请重新选择目录文件。',
      'The catalogue has errors, and nothing was sent. Fix them, and choose the catalogue again.',
      `${setup.root}/checks/${plan.check}`,
    );
  }
  if (plan.strays.length > 0) {
    const [count, some] = [plan.strays.length, plan.strays.slice(0, STRAYS_NAMED).join(', ')];
    throw new Refusal(
      `文件夹中有 ${count} 个文件不属于目录中的任何档案（${some}）。请补充著录或把它们移走，再重新选择文件夹。`,
      `Files in the folder that belong to no record in the catalogue: ${count} (${some}). Describe them or move them out, and choose the folder again.`,
    );
  }
  return plan;
}

async function measure(entry) {
  const bytes = new Uint8Array(await entry.file.arrayBuffer());
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  const hex = Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return { ...entry, size: bytes.length, digest: `sha256:${hex}`, crc: crc32(bytes) };
}

function transferOf(fields, recordCount) {
  const given = (name) => fields[name].value.trim() || undefined;
  const created = `${new Date().toISOString().slice(0, 19)}Z`;
  const id =
    given('transfer') ??
    `${setup.agency}-${created.slice(0, 10).replaceAll('-', '')}-${crypto.randomUUID().slice(0, 8)}`;
  // In the order of package.xsd.
  return {
    ...{
      id,
      agency: setup.agency,
      archive: setup.archive,
      title: given('title') ?? id,
      created,
      recordCount,
    },
    ...{ description: given('description'), correction: given('correction') },
  };
}

/** The signed package for the form's fields. It refers to the files on disk, and holds no copy of them. */
export async function pack(fields, show) {
  const signer = await loadSigner(fields.key.files[0]);
  const found = entriesOf(fields);
  assertWithinLimits(found);
  await assertNoKey(found.slice(0, 1));
  show(say('正在检查目录', 'Checking the catalogue'));
  const plan = await planFor(fields, found);
  const [notes, litter] = [new Set(plan.notes), new Set(plan.litter)];
  await assertNoKey(found.filter(({ path }) => notes.has(path)));
  const catalogue = {
    role: 'catalogue',
    profile: fields.profile.value,
    encoding: fields.encoding.value || undefined,
  };
  const entries = [];
  for (const [index, entry] of found.entries()) {
    show(say('正在计算文件摘要', "Working out the files' digests"), index, found.length);
    const listing = index === 0 ? catalogue : { role: notes.has(entry.path) ? 'other' : 'content' };
    if (!litter.has(entry.path)) entries.push(await measure({ ...entry, ...listing }));
  }
  const transfer = transferOf(fields, plan.recordCount);
  const signed = new Blob([await sign(manifest(transfer, entries), signer)]);
  return new File(
    zip([await measure({ path: 'package.xml', file: signed }), ...entries]),
    `${transfer.id}.zip`,
  );
}
