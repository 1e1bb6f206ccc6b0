import { openFile, withSource } from '../common/bytes.js';
import { digestOfStream, type Digest } from '../common/digest.js';
import type { Spool } from '../common/spool.js';
import { timestamp } from '../common/time.js';
import type { CommitHeader } from '../envelope/manifest.js';
import { textFile, writePackage, type FileToPack } from '../envelope/write.js';
import type { Gateway } from '../home/gateway.js';
import type { Lock } from '../store/locks.js';
import type { Signer } from '../trust/signer.js';
import type { Commit, CommitInfo, SealedRecord } from './commit-files.js';
import { COMMIT_FILES, commitKey } from './layout.js';
import { storePackage } from './seal-versions.js';

/** What a change adds to its link, once its place in the chain is known. */
export interface Enclosures {
  readonly files: readonly FileToPack[];
  readonly report?: string;
  readonly receipt?: string;
}

export interface Link {
  readonly header: CommitHeader;
  /** The record packages, and the digest of records.jsonl, which lists them. */
  readonly records: AsyncIterable<SealedRecord>;
  readonly recordsDigest: Digest;
  readonly signer: Signer;
}

interface LinkToWrite extends Pick<CommitHeader, 'id' | 'sequence' | 'previous'> {
  readonly info: CommitInfo;
  readonly records: Spool<SealedRecord>;
  readonly signer: Signer;
  /** The lock that keeps its record packages from being set aside. */
  readonly lock: Lock;
  readonly enclose?: (link: Link) => Promise<Enclosures>;
}

export async function timestamped({ settings }: Gateway, signedXml: string): Promise<string> {
  const url = settings.trust.timestampUrl;
  if (url === undefined) return signedXml;
  const { addTimestamp } = await import('../trust/timestamp.js');
  return addTimestamp(signedXml, { url });
}

/** Writes a link, under the chain's lock. Once it is in the store the change has happened, whatever fails afterwards. */
export async function writeLink(gateway: Gateway, toWrite: LinkToWrite): Promise<Commit> {
  const { id, sequence, previous, info, records, signer, lock, enclose } = toWrite;
  const header = { id, sequence, archive: gateway.settings.archive.code, sealed: timestamp(), previous };
  await records.flush();
  return withSource(openFile(records.file), async (list) => {
    const recordsDigest = await digestOfStream(list.stream());
    const enclosed = await enclose?.({ header, records: records.read(), recordsDigest, signer });
    const { report, receipt } = enclosed ?? {};
    const files: FileToPack[] = [
      textFile(COMMIT_FILES.commit, 'metadata', `${JSON.stringify(info, null, 2)}\n`),
      {
        listed: { path: COMMIT_FILES.records, role: 'metadata', size: list.size, digest: recordsDigest },
        content: list,
      },
      ...(report === undefined ? [] : [textFile(COMMIT_FILES.report, 'metadata', report)]),
      ...(receipt === undefined ? [] : [textFile(COMMIT_FILES.receipt, 'metadata', receipt)]),
      ...(enclosed?.files ?? []),
    ];
    const kind = info.transfer ? 'transfer' : 'revision';
    // Closing a record must not have to wait for an outside authority, so only transfers are timestamped.
    const afterSigning = kind === 'transfer' ? (xml: string) => timestamped(gateway, xml) : undefined;
    const written = await writePackage({ kind, commit: header }, files, signer, { afterSigning });
    if (!lock.isHeld())
      throw new Error("The attempt's lock was lost, and its packages may have been set aside");
    const stored = await storePackage(gateway.packages, commitKey(sequence), written);
    return { kind, header, info, report, receipt, ...stored };
  });
}
