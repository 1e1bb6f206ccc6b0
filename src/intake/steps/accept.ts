import type { Agency } from '../../agencies/agencies.js';
import { inBatches } from '../../common/concurrency.js';
import type { Spool } from '../../common/spool.js';
import { timestamp } from '../../common/time.js';
import { textFile, type FileToPack } from '../../envelope/write.js';
import type { Gateway } from '../../home/gateway.js';
import { commitChange } from '../../preservation/commit.js';
import { lineageOf } from '../../preservation/content.js';
import { COMMIT_FILES, publicPath, recordFolder } from '../../preservation/layout.js';
import type { FileOrigin, VersionToSeal } from '../../preservation/seal-record.js';
import type { Enclosures, Link } from '../../preservation/write-link.js';
import { assignOnAcceptance, type ProcessEvent } from '../../profiles/engine/assign.js';
import { codeKey, type ArchivalRecord, type RecordFile } from '../../profiles/record.js';
import { oaiIdentifier } from '../../publish/identifier.js';
import { currentVersions, reserveSerials, type HeldVersion } from '../../store/records.js';
import type { Arrival } from '../../store/transfers.js';
import type { Judgement } from '../../trust/judge.js';
import type { Examined } from '../examine.js';
import type { Examination, OfferedFile } from '../material.js';
import { writeReceipt } from '../report/receipt.js';
import { buildReport, describeTransfer, reportJson, type ReportedRecord } from '../report/report.js';
import type { Submission } from './open-submission.js';

/** The records that passed the checks, waiting to be sealed. */
export interface Passed {
  readonly records: Spool<ArchivalRecord>;
  /** The files that came inside EEPs, by path. */
  readonly embedded: Map<string, OfferedFile>;
  /** How many running numbers they need in each scope. */
  readonly serials: Map<string, number>;
}

export interface Acceptance {
  readonly arrival: Arrival;
  readonly agency: Agency;
  readonly submission: Submission;
  readonly judgement: Judgement;
  readonly examined: Examined;
  readonly passed: Passed;
}

function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`${what} was there when it was checked, and is gone`);
  return value;
}

async function* versionsToSeal(
  gateway: Gateway,
  acceptance: Acceptance,
  serial: (scope: string) => number,
): AsyncGenerator<VersionToSeal> {
  const { agency, submission, passed } = acceptance;
  const { archive } = gateway.settings;
  const { correction: reason } = submission.header;
  const event: ProcessEvent =
    reason === undefined
      ? { action: 'accept', by: archive.name, byKind: 'organisation', time: timestamp() }
      : { action: 'correct', by: agency.name, byKind: 'organisation', time: timestamp(), reason };
  const offered = ({ path }: RecordFile): FileOrigin => {
    const content = required(passed.embedded.get(path) ?? submission.files.get(path), path);
    return { content, crc32: content.crc32 };
  };

  for await (const batch of inBatches(passed.records.read(), 250)) {
    const codes = reason === undefined ? [] : batch.map(({ code }) => code);
    const held = await currentVersions(gateway.db, codes);
    for (const checked of batch) {
      const earlier: HeldVersion | undefined = held.get(codeKey(checked.code));
      // A correction keeps the spelling that the record's identifier was made from.
      const declared = { ...checked, code: earlier?.record.code ?? checked.code };
      const context = {
        archive,
        location: publicPath(recordFolder(declared)),
        event,
        serial,
        earlier: earlier?.record,
      };
      const record = assignOnAcceptance(
        required(gateway.profiles.get(declared.profile), declared.profile),
        declared,
        context,
      );
      const lineage = earlier && (await lineageOf(gateway, earlier));
      yield {
        version: {
          ...{ record, version: (earlier?.version ?? 0) + 1, agency: agency.code },
          withdrawn: earlier?.withdrawn ?? false,
          history: [...(earlier?.history ?? []), event],
        },
        submission: submission.digest,
        previous: earlier?.digest,
        originOf(file) {
          const holder = lineage?.holderOf(file);
          return holder ? { package: holder } : offered(file);
        },
      };
    }
  }
}

/** What the agency sent that is not a record's content, and what its signature was judged by. */
function evidence({ submission, examined, judgement }: Acceptance): FileToPack[] {
  const pems = (path: string, items: readonly { pem: string }[]): FileToPack[] =>
    items.length === 0
      ? []
      : [textFile(path, 'evidence', items.map(({ pem }) => `${pem.trim()}\n`).join(''))];
  const submitted = [...examined.digests].map(([path, digest]): FileToPack => {
    const content = required(submission.files.get(path), path);
    const { role, profile, encoding, size, crc32 } = content;
    return {
      listed: { path: COMMIT_FILES.submitted + path, role, profile, encoding, size, digest },
      content,
      crc32,
    };
  });
  return [
    ...(submission.manifestBytes
      ? [textFile(COMMIT_FILES.manifest, 'evidence', submission.manifestBytes)]
      : []),
    ...pems(COMMIT_FILES.chain, judgement.chain),
    ...pems(COMMIT_FILES.crls, judgement.crls),
    ...submitted,
  ];
}

async function enclose(
  { settings }: Gateway,
  acceptance: Acceptance,
  link: Link,
  { findings }: Examination,
): Promise<Enclosures> {
  const records: ReportedRecord[] = [];
  for await (const { code, version, package: key } of link.records) {
    records.push({
      code,
      version,
      identifier: oaiIdentifier(settings.oai.repositoryId, code),
      package: publicPath(key),
    });
  }
  const { id, ...arrival } = acceptance.arrival;
  const transfer = describeTransfer(acceptance.submission);
  const report = buildReport(
    { id, status: 'accepted', transfer, arrival, decided: link.header.sealed, records },
    findings,
  );
  const reportText = reportJson(report);
  const receipt = writeReceipt({ report, reportText, archive: settings.archive, link }, link.signer);
  return { files: evidence(acceptance), report: reportText, receipt };
}

/** Seals the records of a transfer that has passed every check, and commits it. */
export async function accept(
  gateway: Gateway,
  acceptance: Acceptance,
  examination: Examination,
): Promise<void> {
  const { arrival, agency, submission, examined, passed } = acceptance;
  const [serials, latest] = [new Map<string, number>(), new Map<string, number>()];
  for (const [scope, count] of passed.serials) {
    const last = await reserveSerials(gateway.db, scope, count);
    serials.set(scope, last);
    latest.set(scope, last - count);
  }
  const serial = (scope: string): number => {
    const next = required(latest.get(scope), scope) + 1;
    latest.set(scope, next);
    return next;
  };

  const { id, title, correction: reason } = submission.header;
  const { channel, uploadName, uploadSize, approvedBy, received } = arrival;
  const { digest, byteCount } = submission;
  const { recordCount } = examined;
  const transfer = {
    agency: agency.code,
    id,
    title,
    digest,
    recordCount,
    byteCount,
    channel,
    uploadName,
    uploadSize,
    approvedBy,
  };
  await commitChange(
    gateway,
    {
      id: arrival.id,
      info: { actor: `agency:${agency.code}`, reason, received, transfer, serials: [...serials] },
      versions: versionsToSeal(gateway, acceptance, serial),
      count: recordCount,
      enclose: (link) => enclose(gateway, acceptance, link, examination),
    },
    examination.progress,
  );
}
