import express, { type Request, type Response, type Router } from 'express';
import { GatewayError } from '../../common/errors.js';
import type { Gateway } from '../../home/gateway.js';
import { admit, receive } from '../../intake/queue/receive.js';
import { currentReport } from '../../intake/report/current.js';
import { registerPage, reportPage } from '../../intake/report/printable.js';
import { PRINT_POLICY } from '../../intake/report/print-page.js';
import { presentReport, type Report } from '../../intake/report/report.js';
import { findAgency } from '../../agencies/agencies.js';
import type { Services } from '../../service/services.js';
import { listTransfers, requireReceipt, requireTransfer, type TransferRow } from '../../store/transfers.js';
import { agencyCaller, callerOf, type Caller } from '../caller.js';
import { basePathOf, langOf, queryText } from '../request.js';
import type { UploadGate } from './upload-gate.js';

const STATUSES: Partial<Record<Report['status'], number>> = { accepted: 200, rejected: 422 };

async function* bodyOf(req: Request, check: (size: number) => void): AsyncGenerator<Buffer> {
  let size = 0;
  // The request must outlive a refusal, or its sender would never be told why.
  for await (const chunk of req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    check((size += chunk.length));
    yield chunk;
  }
  if (size === 0)
    throw new GatewayError(
      'usage',
      '请求体是空的；它应当就是移交包。',
      'The body is empty; it should be the package.',
    );
}

function closing(res: Response): AbortSignal {
  const controller = new AbortController();
  res.once('close', () => controller.abort());
  return controller.signal;
}

export function transferRoutes(gateway: Gateway, { queue }: Services, gate: UploadGate): Router {
  const { db, settings } = gateway;
  const router = express.Router();

  /** With `?wait=true`, holds the request until the checks have ended. */
  async function latest(req: Request, res: Response, row: TransferRow): Promise<TransferRow> {
    if (!/^(true|1)$/.test(queryText(req, 'wait') ?? '')) return row;
    req.socket.setTimeout(0);
    return (await queue.settled(row.id, closing(res))) ?? row;
  }

  async function lookUp(req: Request<{ id: string }>): Promise<{ caller: Caller; row: TransferRow }> {
    const caller = await callerOf(gateway, req);
    return {
      caller,
      row: await requireTransfer(db, req.params.id, caller.kind === 'agency' ? caller.agency : undefined),
    };
  }

  router.post('/api/transfers', async (req, res) => {
    const { agency, actor, channel } = await agencyCaller(gateway, req);
    if (/^multipart\//i.test(req.get('content-type') ?? '')) {
      throw new GatewayError(
        'usage',
        '请把移交包直接作为请求体发送（curl --data-binary @文件），不要用表单。',
        'Send the package itself as the body (curl --data-binary @FILE), not as a form.',
      );
    }
    const size = req.get('content-length') === undefined ? undefined : Number(req.get('content-length'));
    const place = gate.enter(agency, size ?? 0, res);
    const check = await admit(gateway, agency, size ?? 0, place.others);
    if (req.get('expect') !== undefined) res.writeContinue();
    const uploadName = queryText(req, 'name') ?? 'package.zip';
    const { id } = await receive(
      gateway,
      { agency, actor, channel, uploadName },
      { stream: bodyOf(req, check), size },
    );
    place.leave();
    const received = await requireTransfer(db, id);
    queue.wake();
    const row = await latest(req, res, received);
    const report = await currentReport(db, row, 'agency');
    res.status(row === received ? 202 : (STATUSES[report.status] ?? 202));
    res
      .location(`${basePathOf(settings)}/api/transfers/${report.id}`)
      .json(presentReport(report, langOf(req)));
  });

  router.get('/api/transfers', async (req, res) => {
    const caller = await callerOf(gateway, req);
    const agency = caller.kind === 'agency' ? caller.agency : queryText(req, 'agency');
    const limit = Math.min(Math.max(Math.trunc(Number(queryText(req, 'limit'))) || 100, 1), 1000);
    res.json({
      transfers: await listTransfers(db, {
        agency,
        status: queryText(req, 'status'),
        before: queryText(req, 'before'),
        limit,
      }),
    });
  });

  router.get('/api/transfers/:id', async (req, res) => {
    const { caller, row } = await lookUp(req);
    res.json(presentReport(await currentReport(db, await latest(req, res, row), caller.kind), langOf(req)));
  });

  router.get('/api/transfers/:id/receipt', async (req, res) => {
    const { row } = await lookUp(req);
    const receipt = await requireReceipt(db, row);
    res
      .attachment(`${row.same_as ?? row.id}.receipt.xml`)
      .type('application/xml')
      .send(receipt);
  });

  for (const [name, page] of [
    ['report.html', reportPage],
    ['register.html', registerPage],
  ] as const) {
    router.get(`/api/transfers/:id/${name}`, async (req, res) => {
      const { caller, row } = await lookUp(req);
      const agency = row.agency === null ? undefined : await findAgency(db, row.agency);
      const parties = { archive: settings.archive, agency };
      res
        .set('Content-Security-Policy', PRINT_POLICY)
        .type('html')
        .send(page(await currentReport(db, row, caller.kind), parties, langOf(req)));
    });
  }
  return router;
}
