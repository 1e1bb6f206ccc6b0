import { replaceFile } from '../common/files.js';
import { digestOfStream, type Digest, type DigestAlgorithm } from '../common/digest.js';
import { text } from '../common/text.js';
import type { TransferHeader } from '../envelope/manifest.js';
import { writePackage, type FileToPack } from '../envelope/write.js';
import { judgeCertificate } from '../trust/judge.js';
import type { Signer } from '../trust/signer.js';
import { createDryReport } from './dry-run.js';
import { examineMaterial, type ExaminedRecord } from './examine.js';
import { openFolder, type Folder } from './folder.js';
import type { Examination } from './material.js';
import type { Report } from './report/report.js';

export interface Packing extends Folder {
  readonly transfer: Omit<TransferHeader, 'recordCount'>;
  readonly signer: Signer;
  readonly algorithm: DigestAlgorithm;
  readonly out: string;
}

/** Checks a folder as the gateway would and, if it has no errors, lists, signs and zips it. */
export async function pack(packing: Packing, examination: Examination): Promise<Report> {
  const { findings, progress } = examination;
  const { signer, algorithm, transfer } = packing;
  const { certificate, chain } = signer;
  const store = { pinned: [certificate], authorities: [], crls: [] };
  judgeCertificate(
    certificate,
    { store, intermediates: chain, at: new Date(), mustBePinned: true },
    findings,
  );

  const material = await openFolder(packing, examination);
  const report = createDryReport(examination);
  const claimed = new Map<string, Digest>();
  const onRecord = (examined: ExaminedRecord): void => {
    report.onRecord(examined);
    for (const { path, digest } of examined.record.files) claimed.set(path, digest);
  };
  const { digests, notes, recordCount } = await examineMaterial(
    material,
    {
      agency: { code: transfer.agency, fonds: [] },
      isCorrection: transfer.correction !== undefined,
      onRecord,
    },
    examination,
  );
  if (findings.hasErrors) return report.finish();

  const files: FileToPack[] = [];
  for (const content of material.files.values()) {
    const { path, profile, encoding, size } = content;
    const known = algorithm === 'sha256' ? (claimed.get(path) ?? digests.get(path)) : undefined;
    const digest = known ?? (await digestOfStream(content.stream(), algorithm));
    files.push({
      listed: { path, role: notes.has(path) ? 'other' : content.role, profile, encoding, size, digest },
      content,
    });
  }
  files.sort((a, b) => Number(b.listed.role === 'catalogue') - Number(a.listed.role === 'catalogue'));
  const header = { ...transfer, recordCount };
  const written = await writePackage({ kind: 'submission', transfer: header }, files, signer);
  async function* shown(): AsyncGenerator<Buffer> {
    let done = 0;
    for await (const chunk of written.stream()) {
      progress(text('正在打包', 'Packing'), (done += chunk.length), written.size);
      yield chunk;
    }
  }
  await replaceFile(packing.out, shown());
  const byteCount = files.reduce((sum, { listed }) => sum + listed.size, 0);
  return { ...report.finish(), transfer: { ...header, byteCount, digest: written.digest } };
}
