import { writeFile } from 'node:fs/promises';
import { withSource, type OpenSource } from '../../../common/bytes.js';
import { GatewayError, unlessMissing } from '../../../common/errors.js';
import { Findings } from '../../../common/findings.js';
import { NO_PROGRESS } from '../../../common/progress.js';
import type { Lang } from '../../../common/text.js';
import type { Gateway } from '../../../home/gateway.js';
import { policyOf } from '../../../intake/material.js';
import { openUpload } from '../../../intake/queue/uploads.js';
import { currentReport } from '../../../intake/report/current.js';
import { task } from '../../../service/task.js';
import { requireTransfer } from '../../../store/transfers.js';

const HERE = import.meta.url;

export async function requireUploaded({ uploads }: Gateway, id: string): Promise<OpenSource> {
  const upload = await unlessMissing(openUpload(uploads, id));
  if (upload) return upload;
  throw new GatewayError(
    'not-found',
    '上传的移交包已不在网关上。',
    'The uploaded package is no longer at the gateway.',
  );
}

/** Writes to `out` the catalogue of a package that is still among the uploads, with its report's findings marked. */
export const markTransfer = task(
  HERE,
  'markTransfer',
  async (gateway, { id, lang, out }: { id: string; lang: Lang; out: string }) => {
    const { openSubmission } = await import('../../../intake/steps/open-submission.js');
    const { markedCatalogue } = await import('../../../intake/marked.js');
    const { findings } = await currentReport(gateway.db, await requireTransfer(gateway.db, id), 'agency');
    await withSource(requireUploaded(gateway, id), (source) =>
      gateway.withScratch(async (scratch) => {
        const policy = policyOf(gateway);
        const submission = await openSubmission(source, [], {
          policy,
          findings: new Findings(),
          scratch,
          progress: NO_PROGRESS,
        });
        await writeFile(out, markedCatalogue(submission, findings, { policy, lang }));
      }),
    );
  },
);

/** It seals a receipt, and reads a report of any length. */
export const sendBack = task(
  HERE,
  'sendBack',
  async (gateway, input: { id: string; reason: string; actor: string }) => {
    const { returnTransfer } = await import('../../../intake/queue/review.js');
    await returnTransfer(gateway, input.id, input.reason, input.actor);
  },
);
