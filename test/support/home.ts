import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { textFile, writePackage } from '../../src/envelope/write.js';
import { withGateway } from '../../src/home/gateway.js';
import { element, lines, xmlDocument } from '../../src/xml/write.js';
import { cli, cliJson } from './cli.js';
import { example } from './examples.js';
import { testIdentity, testSigner } from './identities.js';
import { cameraJpeg, wav } from './media.js';
import { tempFolder } from './tools.js';

export const ARCHIVE = '444001';
export const AGENCY = 'X034';

/** The nth valid, open photograph. */
export const photo = (n = 1, changes = {}) => example('gd-photo', n, changes);

/** Records as an XML catalogue. A value may be a list (repeats) or an object (a container). */
export function catalogueXml(records: object[]) {
  const fields = (record) =>
    Object.entries(record).flatMap(([name, given]) =>
      [given ?? []]
        .flat()
        .map((value) => element(name, {}, typeof value === 'string' ? value : fields(value))),
    );
  return xmlDocument(
    element('文件目录', {}, lines(records.map((record) => element('文件', {}, lines(fields(record)))))),
  );
}

let picture;

/** A file for each item that needs one, named after its archival code. */
export async function filesFor(profile: string, records: object[]) {
  if (profile === 'henan-album' || profile === 'henan-print') return {};
  const [extension, bytes] =
    profile === 'dat46'
      ? ['txt', Buffer.from('示例正文\n')]
      : profile === 'gd-video'
        ? ['wav', wav()]
        : ['jpg', await (picture ??= cameraJpeg())];
  const items = records.filter((record) => !/卷/.test(record['聚合层次'] ?? ''));
  return Object.fromEntries(
    items.map((record) => [`files/${record['档号'].replace(/[/\\]/g, '_')}.${extension}`, bytes]),
  );
}

let transfers = 0;

/**
 * Signs and zips a transfer without checking it, and gives its path. Options: `records` (default: one photograph),
 * `profile`, `files` and `others` (path to bytes), `catalogue` (`[path, bytes]`), `signer`, and any member of the
 * header, such as `id`, `agency`, `archive`, `correction` or `recordCount`.
 */
export async function makeTransfer(options = {}) {
  const {
    records = [photo()],
    profile = 'gd-photo',
    files,
    others = {},
    catalogue,
    signer,
    ...header
  } = options;
  const [path, bytes] = catalogue ?? ['目录.xml', catalogueXml(records)];
  const listed = textFile(path, 'catalogue', bytes);
  const transfer = {
    ...{ id: `T-${++transfers}`, agency: AGENCY, archive: ARCHIVE, title: '示例移交' },
    ...{ created: '2026-12-01T09:00:00+08:00', recordCount: records.length, ...header },
  };
  const all = [
    { ...listed, listed: { ...listed.listed, profile } },
    ...Object.entries(files ?? (await filesFor(profile, records))).map(([name, body]) =>
      textFile(name, 'content', body),
    ),
    ...Object.entries(others).map(([name, body]) => textFile(name, 'other', body)),
  ];
  const written = await writePackage(
    { kind: 'submission', transfer },
    all,
    signer ?? (await testSigner(transfer.agency)),
  );
  const file = join(tempFolder(), 'transfer.zip');
  await writeFile(file, written.stream());
  return file;
}

/**
 * A new home for archive 444001 with agency X034 registered. Options: `settings` (sections of gateway.json),
 * `env` (such as DATABASE_URL), `fonds`, `code`, and `cert` (a file, in place of the test identity's).
 */
export async function newHome({
  settings = {},
  env = {},
  fonds = undefined,
  code = ARCHIVE,
  cert = undefined,
} = {}) {
  const home = tempFolder();
  const self = {
    home,
    env,
    token: '',
    /** Runs a command on this home. */
    run: (...args: string[]) => cli([...args, '--home', home], { env }),
    /** Runs a command that must succeed, and gives its JSON. */
    json: (...args: string[]) => cliJson([...args, '--home', home], { env }),
    withGateway: (use) => withGateway(home, use, { env }),
    /** Lays sections over those of gateway.json. */
    configure(sections: object) {
      const written = JSON.parse(readFileSync(join(home, 'gateway.json'), 'utf8'));
      for (const [name, section] of Object.entries(sections))
        written[name] = { ...written[name], ...section };
      writeFileSync(join(home, 'gateway.json'), JSON.stringify(written));
    },
    /** Registers an agency with the key that `makeTransfer` signs with, and gives its token. */
    async addAgency(agency: string, options = {}) {
      const file = options.cert ?? join(tempFolder(), 'cert.pem');
      if (!options.cert) writeFileSync(file, (await testIdentity(agency)).certPem);
      const limit = options.fonds ? ['--fonds', options.fonds] : [];
      return (
        await self.json('agency', 'add', agency, '--name', `示例单位${agency}`, '--cert', file, ...limit)
      ).token;
    },
    /** Ingests a package, or one made from `makeTransfer`'s options, and gives its report whatever the status. */
    async offer(transfer: string | object = {}) {
      const file =
        typeof transfer === 'string' ? transfer : await makeTransfer({ archive: code, ...transfer });
      const result = await self.run('ingest', file, '--json');
      if (result.json.error) throw new Error(result.stderr);
      return result.json;
    },
    /** As `offer`, but the transfer must be accepted. */
    async ingest(transfer: string | object = {}) {
      const report = await self.offer(transfer);
      if (report.status === 'accepted') return report;
      throw new Error(`${report.status}: ${JSON.stringify(report.failure ?? errorsOf(report), null, 1)}`);
    },
    /** The files under a folder of the home, as sorted relative paths. */
    filesIn: (folder: string) =>
      readdirSync(join(home, folder), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => join(entry.parentPath, entry.name).slice(join(home, folder).length + 1))
        .sort(),
  };
  await self.json('init', '--code', code, '--name', '示例档案馆');
  self.configure({ log: { level: 'silent' } });
  self.configure(settings);
  self.token = await self.addAgency(AGENCY, { fonds, cert });
  return self;
}

export const errorsOf = (report) => report.findings.filter(({ severity }) => severity === 'error');
export const errorCodes = (report) => errorsOf(report).map(({ code }) => code);
