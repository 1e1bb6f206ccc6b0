import { GatewayError } from '../../common/errors.js';
import { Findings } from '../../common/findings.js';
import { excerpt, text } from '../../common/text.js';
import { MANIFEST_NAME, type ListedFile } from '../../envelope/manifest.js';
import { readManifest } from '../../envelope/read-manifest.js';
import { assemblePackage, type FileToPack } from '../../envelope/write.js';
import type { Gateway } from '../../home/gateway.js';
import { codeKey } from '../../profiles/record.js';
import { versionsOfCommit } from '../../store/records.js';
import { requireTransfer } from '../../store/transfers.js';
import { verifyXml } from '../../trust/xmldsig/verify.js';
import { COMMIT_FILES, commitKey, RECORD_FILES } from '../layout.js';
import { damaged, readSealedFile, recordManifestOf, SEALED_LIMITS, sealedFile } from '../read-sealed.js';
import { prepareExport, type Export } from './export.js';
import { sealedReader, type Address, type SealedReader } from './sealed-reader.js';

/** The zip writer reads a larger file twice unless it is told the CRC. */
const WORTH_A_CRC = 1024 ** 2;

type Link = Address & { readonly id: string; readonly sequence: number };

async function linkOf({ db }: Gateway, id: string): Promise<Link> {
  const row = await requireTransfer(db, id);
  const link = await db
    .selectFrom('commits')
    .select(['id', 'sequence', 'digest'])
    .where('id', '=', row.same_as ?? row.id)
    .executeTakeFirst();
  if (link) return { ...link, package: commitKey(link.sequence) };
  throw new GatewayError(
    'conflict',
    `移交 ${row.id} 的状态是 ${row.status}；只有已接收的移交才能导出。其余的移交包原样存放在 packages-in 中。`,
    `Transfer ${row.id} is ${row.status}, and only an accepted one can be exported. The others lie in packages-in as they came.`,
  );
}

async function listedIn(manifestBytes: Buffer, link: Link): Promise<readonly ListedFile[]> {
  const options = { limits: SEALED_LIMITS, path: MANIFEST_NAME, weak: 'warn' } as const;
  const { covered = '' } = await verifyXml(manifestBytes, options, new Findings());
  const manifest = (await readManifest(covered, SEALED_LIMITS, new Findings()))?.manifest;
  if (manifest) return manifest.files;
  throw damaged(
    link.package,
    text('移交单位的 package.xml 无法读取', "the agency's package.xml cannot be read"),
  );
}

/** For each content file, a way to the package that holds its bytes. A correction may have left them in an earlier one. */
async function holdersOf(
  { db }: Gateway,
  reader: SealedReader,
  link: Link,
): Promise<Map<string, () => Promise<Address>>> {
  const holders = new Map<string, () => Promise<Address>>();
  for await (const { record, version, package: key, digest } of versionsOfCommit(db, link.sequence)) {
    const own = { package: key, digest };
    const code = codeKey(record.code);
    for (const { path } of record.files) {
      holders.set(path, async () => {
        const references = version === 1 ? [] : recordManifestOf(await reader.open(own)).references;
        const holder = references.find((each) => each.path === RECORD_FILES.content + path)?.package;
        if (!holder) return own;
        const earlier = db.selectFrom('versions').select(['package', 'digest']).where('key', '=', code);
        return (await earlier.where('digest', '=', holder).executeTakeFirst()) ?? own;
      });
    }
  }
  return holders;
}

async function reassemble(gateway: Gateway, reader: SealedReader, link: Link): Promise<Export> {
  const sealed = await reader.open(link);
  const kept = [...sealed.files.values()].filter(({ listed }) =>
    listed.path.startsWith(COMMIT_FILES.submitted),
  );
  const [eep] = kept;
  if (eep && !sealed.files.has(COMMIT_FILES.manifest)) {
    const content = reader.content(() => link, eep.listed.path, eep.size);
    return { name: `${link.id}.eep.xml`, mediaType: 'application/xml', ...content };
  }

  const manifestBytes = await readSealedFile(sealed, COMMIT_FILES.manifest);
  const holders = await holdersOf(gateway, reader, link);
  const files: FileToPack[] = [];
  for (const listed of await listedIn(manifestBytes, link)) {
    const inLink = sealed.files.has(COMMIT_FILES.submitted + listed.path);
    const locate = inLink ? () => link : holders.get(listed.path);
    if (!locate) {
      const name = excerpt(listed.path, 200);
      throw damaged(link.package, text(`找不到存有 ${name} 的包`, `no package holds ${name}`));
    }
    const path = (inLink ? COMMIT_FILES.submitted : RECORD_FILES.content) + listed.path;
    const crc32 =
      listed.size > WORTH_A_CRC ? sealedFile(await reader.open(await locate()), path).crc32 : undefined;
    files.push({ listed, content: reader.content(locate, path, listed.size), crc32 });
  }
  return { name: `${link.id}.zip`, mediaType: 'application/zip', ...assemblePackage(manifestBytes, files) };
}

/** An accepted submission put together again, with the agency's own signature on it. `id` is the gateway's. */
export async function exportTransfer(
  gateway: Gateway,
  request: { id: string; actor: string },
): Promise<Export> {
  const link = await linkOf(gateway, request.id);
  const reader = sealedReader(gateway.packages);
  return prepareExport(gateway, reader, request.actor, async () => ({
    ...(await reassemble(gateway, reader, link)),
    entry: { action: 'transfer.exported', subject: link.id },
  }));
}
