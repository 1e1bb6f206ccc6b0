import { readFile, stat } from 'node:fs/promises';
import { openFile, withSource } from '../../../common/bytes.js';
import { GatewayError } from '../../../common/errors.js';
import { Findings } from '../../../common/findings.js';
import type { Gateway } from '../../../home/gateway.js';
import type { Amendment } from '../../../preservation/next-version.js';
import type { Revision, RevisionRequest, RevisionResult } from '../../../preservation/revise.js';
import { matchingCodes, type SearchQuery } from '../../../publish/search/search.js';
import { task } from '../../../service/task.js';
import type { Upload } from '../form.js';

/** The records to revise: named one by one, all the matches of a search, or the rows of a table. */
export type Chosen =
  | { readonly records: readonly Pick<RevisionRequest, 'code' | 'expectedVersion'>[] }
  | { readonly search: SearchQuery; readonly expected: number }
  | { readonly table: Upload };

export interface RevisionOrder extends Omit<Revision, 'requests'> {
  readonly chosen: Chosen;
  readonly amendment: Amendment;
}

const HERE = import.meta.url;
const CERTIFICATE_BYTES = 1024 ** 2;

/** Reads an uploaded certificate, which is small. */
async function readCertificateFile({ file }: Upload): Promise<Buffer> {
  if ((await stat(file)).size <= CERTIFICATE_BYTES) return readFile(file);
  throw new GatewayError(
    'too-large',
    '此文件太大，不是证书。',
    'That file is too large to be a certificate.',
  );
}

/** Verifies a file by the gateway's own trust, and by a further certificate if one is given. */
export const verifyUpload = task(
  HERE,
  'verifyUpload',
  async (gateway, { upload, trusted }: { upload: Upload; trusted?: Upload }) => {
    const { gatewayTrust } = await import('../../../home/trust.js');
    const { readCertificates } = await import('../../../trust/certificate.js');
    const { addTrust } = await import('../../../verify/trust.js');
    const { verifyAnything } = await import('../../../verify/verify.js');
    const trust = addTrust(
      await gatewayTrust(gateway),
      trusted ? readCertificates(await readCertificateFile(trusted)) : [],
      [],
    );
    const options = { ...trust, name: upload.name, limits: gateway.settings.limits };
    return gateway.withScratch((scratch) =>
      withSource(openFile(upload.file), (source) => verifyAnything(source, { ...options, scratch })),
    );
  },
);

async function requestsOf(
  gateway: Gateway,
  { chosen, amendment }: RevisionOrder,
  findings: Findings,
): Promise<RevisionRequest[]> {
  if ('records' in chosen) return chosen.records.map((record) => ({ ...record, ...amendment }));
  if ('table' in chosen) {
    const { readRevisionTable } = await import('../../../preservation/revision-table.js');
    const { file, name: path } = chosen.table;
    return withSource(openFile(file), (content) =>
      readRevisionTable(gateway, { content, path }, amendment, findings),
    );
  }
  const requests: RevisionRequest[] = [];
  for await (const code of matchingCodes(gateway, chosen.search, { kind: 'staff' }))
    requests.push({ code, ...amendment });
  if (requests.length === chosen.expected) return requests;
  // Records that arrived after the person looked must not be opened unseen.
  throw new GatewayError(
    'conflict',
    `检索结果已由 ${chosen.expected} 条变为 ${requests.length} 条，未作任何修改。请重新检索并核对。`,
    `The search now finds ${requests.length} records, not ${chosen.expected}, so nothing was changed. Search again and look them over.`,
  );
}

export const reviseChosen = task(
  HERE,
  'reviseChosen',
  async (gateway, order: RevisionOrder): Promise<Omit<RevisionResult, 'id'>> => {
    const { revise } = await import('../../../preservation/revise.js');
    const { by, reason, actor } = order;
    const read = new Findings();
    const requests = await requestsOf(gateway, order, read);
    if (read.hasErrors) return { status: 'rejected', findings: read.list, records: [] };
    const result = await revise(gateway, { requests, by, reason, actor });
    return { ...result, findings: [...read.list, ...result.findings] };
  },
);
