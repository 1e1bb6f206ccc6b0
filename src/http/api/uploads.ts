import { mkdir, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { FileStore } from '@tus/file-store';
import { Server, type Upload } from '@tus/server';
import express, { type Request, type Response, type Router } from 'express';
import { GatewayError } from '../../common/errors.js';
import { newId } from '../../common/ids.js';
import { safeSegment } from '../../envelope/paths.js';
import type { Gateway } from '../../home/gateway.js';
import { admit, receive } from '../../intake/queue/receive.js';
import { UNFINISHED_UPLOAD_MS } from '../../intake/queue/uploads.js';
import type { Services } from '../../service/services.js';
import { findTransfer } from '../../store/transfers.js';
import { agencyCaller, type AgencyCaller } from '../caller.js';
import { problemOf } from '../problem.js';
import { basePathOf } from '../request.js';
import type { UploadGate } from './upload-gate.js';

// Resumable uploads (tus 1.0). Each agency has a folder and a tus server of its own, so none can name
// another's upload. An upload's id becomes the id of its transfer.

const PATH = '/api/uploads';
const ID = /^\d{8}-[0-9a-f]{16}$/;

interface Endpoint {
  readonly folder: string;
  readonly store: FileStore;
  readonly server: Server;
}

export function uploadRoutes(gateway: Gateway, { queue }: Services, gate: UploadGate): Router {
  const { db, settings, paths, logger } = gateway;
  const endpoints = new Map<string, Endpoint>();

  /** Moves a whole upload into the queue, flushed, before its last part is acknowledged. */
  async function handOver(
    { folder, store }: Omit<Endpoint, 'server'>,
    { agency, actor, channel }: AgencyCaller,
    upload: Upload,
  ): Promise<void> {
    const { id, metadata } = upload;
    await receive(
      gateway,
      { id, agency, actor, channel, uploadName: metadata?.filename ?? 'package.zip' },
      { file: join(folder, id) },
    );
    queue.wake();
    await store.remove(id).catch(() => undefined); // Else it expires.
  }

  async function endpointOf(caller: AgencyCaller): Promise<Endpoint> {
    const folder = join(paths.uploading, safeSegment(caller.agency));
    await mkdir(folder, { recursive: true });
    const key = `${caller.agency} ${caller.actor}`;
    const known = endpoints.get(key);
    if (known) return known;
    const store = new FileStore({ directory: folder, expirationPeriodInMilliseconds: UNFINISHED_UPLOAD_MS });
    const server = new Server({
      path: PATH,
      datastore: store,
      maxSize: settings.limits.packageBytes,
      allowedOrigins: () => false,
      namingFunction: newId,
      generateUrl: (_req, { id }) => `${basePathOf(settings)}${PATH}/${id}`,
      async onUploadFinish(_req, upload) {
        await handOver({ folder, store }, caller, upload);
        return { headers: { 'Transfer-Location': `${basePathOf(settings)}/api/transfers/${upload.id}` } };
      },
      onResponseError(_req, err) {
        if (!(err instanceof Error)) return undefined;
        const { status, messages } = problemOf(err);
        if (status >= 500) logger.error({ err }, 'an upload failed');
        return { status_code: status, body: `${messages.zh}\n${messages.en}\n` };
      },
    });
    const endpoint = { folder, store, server };
    endpoints.set(key, endpoint);
    return endpoint;
  }

  async function unfinishedBytes({ folder, store }: Endpoint): Promise<number> {
    const ids = (await readdir(folder)).filter((name) => ID.test(name));
    const sizes = await Promise.all(
      ids.map((id) =>
        store.getUpload(id).then(
          ({ size }) => size ?? 0,
          () => 0,
        ),
      ),
    );
    return sizes.reduce((sum, size) => sum + size, 0);
  }

  async function pass(endpoint: Endpoint, req: Request, res: Response): Promise<void> {
    if (req.get('expect') !== undefined) res.writeContinue();
    await endpoint.server.handle(req, res);
  }

  async function existing(req: Request<{ id: string }>, res: Response): Promise<void> {
    const caller = await agencyCaller(gateway, req);
    const { id } = req.params;
    if (!ID.test(id)) throw new GatewayError('not-found', '没有这个上传。', 'There is no such upload.');
    const endpoint = await endpointOf(caller);
    if (req.method === 'PATCH') gate.enter(caller.agency, 0, res);
    if (req.method !== 'HEAD') return pass(endpoint, req, res);
    // A client that missed the last answer asks again. It may be told "whole" only once the package is queued.
    const upload = await endpoint.store.getUpload(id).catch(() => undefined);
    if (upload && upload.offset === upload.size) await handOver(endpoint, caller, upload);
    const row = await findTransfer(db, id);
    if (row?.agency !== caller.agency) return pass(endpoint, req, res);
    res
      .set({ 'Tus-Resumable': '1.0.0', 'Upload-Offset': row.upload_size, 'Upload-Length': row.upload_size })
      .end();
  }

  const router = express.Router();
  router
    .route(PATH)
    .options(async (req, res) => pass(await endpointOf(await agencyCaller(gateway, req)), req, res))
    .post(async (req, res) => {
      const caller = await agencyCaller(gateway, req);
      const size = Number(req.get('upload-length'));
      if (!Number.isSafeInteger(size) || size <= 0) {
        throw new GatewayError(
          'usage',
          '请在 Upload-Length 中给出移交包的字节数（大于 0）。',
          "Give the package's size, above 0, as Upload-Length.",
        );
      }
      const endpoint = await endpointOf(caller);
      const { others } = gate.enter(caller.agency, 0, res);
      await admit(gateway, caller.agency, size, others + (await unfinishedBytes(endpoint)));
      await pass(endpoint, req, res);
    });
  router.route(`${PATH}/:id`).head(existing).patch(existing).delete(existing);
  return router;
}
