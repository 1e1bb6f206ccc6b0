import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { withSource } from '../../../common/bytes.js';
import { approveTransfer, retryTransfer } from '../../../intake/queue/review.js';
import { writeLog } from '../../../store/log.js';
import { sendDownload, XLSX } from '../download.js';
import { typed } from '../form.js';
import { everyRole, staff, type Answer, type Route } from '../route.js';
import { inWorker } from '../turns.js';
import { noSuchPage, type SignedVisit } from '../visit.js';
import { markTransfer, requireUploaded, sendBack } from './tasks.js';
import { transferIn, transferPage } from './transfer-page.js';

async function sendMarked(visit: SignedVisit): Promise<Answer> {
  const { gateway, lang, say, actor } = visit;
  const { id } = await transferIn(visit);
  return gateway.withScratch(async (scratch) => {
    const out = join(scratch, 'marked.xlsx');
    await inWorker(visit, markTransfer, { id, lang, out });
    await writeLog(gateway.db, {
      actor,
      action: 'transfer.downloaded',
      subject: id,
      detail: 'marked catalogue',
    });
    const name = `${id}-${say('标注', 'marked')}.xlsx`;
    return sendDownload(visit, { name, mediaType: XLSX, stream: () => createReadStream(out) });
  });
}

/** An accepted transfer is put together again from the sealed packages. One under review is still among the uploads. */
async function sendSubmission(visit: SignedVisit): Promise<Answer> {
  const { gateway, actor } = visit;
  const { id, status } = await transferIn(visit);
  if (status === 'accepted') {
    const { exportTransfer } = await import('../../../preservation/export/transfer.js');
    return sendDownload(visit, await exportTransfer(gateway, { id, actor }));
  }
  // What failed the checks may be a virus, and is not handed to anyone.
  if (status !== 'awaiting-review') throw noSuchPage();
  return withSource(requireUploaded(gateway, id), async (source) => {
    await writeLog(gateway.db, { actor, action: 'transfer.downloaded', subject: id, detail: 'package' });
    const name = `${id}.${(await source.read(0, 2)).toString() === 'PK' ? 'zip' : 'xml'}`;
    const mediaType = 'application/octet-stream';
    return sendDownload(visit, { name, mediaType, size: source.size, stream: () => source.stream() });
  });
}

function decision(verb: string, decide: (visit: SignedVisit, id: string) => Promise<void>): Route {
  const handle = async (visit: SignedVisit): Promise<Answer> => {
    const { id } = await transferIn(visit);
    await decide(visit, id);
    visit.services.queue.wake();
    return { redirect: visit.href(`/transfers/${id}`) };
  };
  return staff.post(`/transfers/:id/${verb}`, handle, { again: transferPage });
}

export const transferRoutes = [
  everyRole.get('/transfers/:id', transferPage),
  everyRole.get('/transfers/:id/marked.xlsx', sendMarked),
  staff.get('/transfers/:id/export', sendSubmission),
  decision('accept', ({ gateway, actor }, id) => approveTransfer(gateway, id, actor)),
  decision('retry', ({ gateway, actor }, id) => retryTransfer(gateway, id, actor)),
  decision('return', (visit, id) =>
    inWorker(visit, sendBack, { id, reason: typed(visit.form, 'reason'), actor: visit.actor }),
  ),
];
