import { randomBytes } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { followLink } from '../accounts/links.js';
import { addAccount } from '../accounts/manage.js';
import { ROLE_NAMES } from '../accounts/roles.js';
import { addAgency } from '../agencies/agencies.js';
import { writeCsv } from '../catalogue/write/csv.js';
import { submit } from '../client/submit.js';
import { Findings } from '../common/findings.js';
import { NO_PROGRESS, type Progress } from '../common/progress.js';
import { text, type Text } from '../common/text.js';
import { timestamp } from '../common/time.js';
import { textFile, writePackage } from '../envelope/write.js';
import type { Gateway } from '../home/gateway.js';
import { policyOf } from '../intake/material.js';
import { pack } from '../intake/pack.js';
import { generateIdentity } from '../trust/keygen.js';
import { loadSigner, type Signer } from '../trust/signer.js';
import { AGENCIES, DEMO_TRANSFERS, type DemoTransfer } from './transfers.js';

const CATALOGUE = '目录.csv';

const ACCOUNTS = [
  { name: 'clerk', fullName: '示例档案员', role: 'clerk', agency: AGENCIES[0].code },
  { name: 'staff', fullName: '示例馆员', role: 'staff' },
  { name: 'admin', fullName: '示例管理员', role: 'admin' },
] as const;

export interface Demo {
  readonly summary: {
    readonly tokens: Record<string, string>;
    /** By user name. */
    readonly passwords: Record<string, string>;
    readonly transfers: readonly { id: string; status: string }[];
  };
  readonly lines: readonly Text[];
}

/** Writes the folder that a clerk would have, and gives its content files' names. */
async function writeFolder(folder: string, { rows, fileOf }: DemoTransfer): Promise<string[]> {
  await mkdir(folder, { recursive: true });
  await writeFile(
    join(folder, CATALOGUE),
    writeCsv(Object.keys(rows[0] ?? {}), Readable.from(rows.map((row) => Object.values(row)))),
  );
  return Promise.all(
    rows.map(async (row, index) => {
      const [extension, bytes] = await fileOf(row, index);
      const name = `${row.档号 ?? ''}.${extension}`;
      await writeFile(join(folder, name), bytes);
      return name;
    }),
  );
}

async function makePackage(
  gateway: Gateway,
  example: DemoTransfer,
  id: string,
  signer: Signer,
): Promise<string> {
  const { agency, title, profile, rows, faulty } = example;
  const folder = join(gateway.paths.root, 'examples', id);
  const [names, out] = [await writeFolder(folder, example), `${folder}.zip`];
  const transfer = {
    id,
    agency: agency.code,
    archive: gateway.settings.archive.code,
    title,
    created: timestamp(),
  };
  if (faulty) {
    const catalogue = textFile(CATALOGUE, 'catalogue', await readFile(join(folder, CATALOGUE)));
    const content = await Promise.all(
      names.map(async (name) => textFile(name, 'content', await readFile(join(folder, name)))),
    );
    const files = [{ ...catalogue, listed: { ...catalogue.listed, profile } }, ...content];
    await writeFile(
      out,
      (
        await writePackage(
          { kind: 'submission', transfer: { ...transfer, recordCount: rows.length } },
          files,
          signer,
        )
      ).stream(),
    );
    return out;
  }
  const packing = {
    folder,
    catalogues: [{ file: join(folder, CATALOGUE), profile }],
    transfer,
    signer,
    algorithm: 'sha256',
    out,
  } as const;
  const { status, findings } = await gateway.withScratch((scratch) =>
    pack(packing, { policy: policyOf(gateway), findings: new Findings(), scratch, progress: NO_PROGRESS }),
  );
  if (status !== 'accepted')
    throw new Error(`The example ${id} does not pack: ${findings[0]?.messages.en ?? ''}`);
  return out;
}

/** An account for each role, set up through its link as any other is. Gives their random passwords. */
async function addAccounts(gateway: Gateway): Promise<Record<string, string>> {
  const passwords: Record<string, string> = {};
  for (const account of ACCOUNTS) {
    const password = randomBytes(12).toString('base64url');
    await followLink(gateway, (await addAccount(gateway, account, 'gateway')).link, { password });
    passwords[account.name] = password;
  }
  return passwords;
}

/** Fills a new home as agencies would: each registers, then packs, signs and submits its transfers. */
export async function fillDemo(gateway: Gateway, url: string, progress: Progress): Promise<Demo> {
  const tokens: Record<string, string> = {};
  const transfers: { id: string; status: string }[] = [];
  for (const agency of AGENCIES) {
    const { code, name } = agency;
    const { keyPem, certPem } = await generateIdentity(agency);
    const signer = await loadSigner({ key: keyPem, cert: certPem });
    const token = await addAgency(gateway.db, { code, name, fonds: [code], certificate: certPem }, 'gateway');
    tokens[code] = token;
    const keys = join(gateway.paths.root, 'examples');
    await mkdir(keys, { recursive: true });
    await writeFile(join(keys, `${code}.key.pem`), keyPem, { mode: 0o600 });
    await writeFile(join(keys, `${code}.cert.pem`), certPem);
    for (const [index, example] of DEMO_TRANSFERS.filter((each) => each.agency === agency).entries()) {
      progress(
        text('正在提交示例移交', 'Submitting example transfers'),
        transfers.length,
        DEMO_TRANSFERS.length,
      );
      const file = await makePackage(gateway, example, `${code}-${index + 1}`, signer);
      const { report } = await submit({ url, token, lang: 'zh' }, file, NO_PROGRESS);
      transfers.push({ id: report.id, status: report.status });
    }
  }
  const passwords = await addAccounts(gateway);
  const accepted = transfers.filter(({ status }) => status === 'accepted').length;
  const lines = [
    text(
      `演示：已提交 ${transfers.length} 次移交，其中 ${accepted} 次被接收；原始文件夹、密钥和移交包在主目录的 examples 中。停止后主目录即被删除。`,
      `Demo: ${transfers.length} transfers were submitted and ${accepted} accepted; their folders, keys and packages are in the home's "examples". The home is deleted when the gateway stops.`,
    ),
    ...Object.entries(tokens).map(([code, token]) =>
      text(`  单位 ${code} 的令牌：${token}`, `  Token of agency ${code}: ${token}`),
    ),
    ...ACCOUNTS.map(({ name, role }) => {
      const [{ zh, en }, password = ''] = [ROLE_NAMES[role], passwords[name]];
      return text(
        `  ${zh}：用户名 ${name}，密码 ${password}`,
        `  ${en}: user name ${name}, password ${password}`,
      );
    }),
  ];
  return { summary: { tokens, passwords, transfers }, lines };
}
