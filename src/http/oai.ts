import { promisify } from 'node:util';
import { constants, gzip } from 'node:zlib';
import express, { type Request, type RequestHandler, type Response, type Router } from 'express';
import type { Gateway } from '../home/gateway.js';
import { OaiError } from '../publish/oai/error.js';
import { createProvider } from '../publish/oai/provider.js';
import { audienceOf } from './audience.js';
import { baseUrlOf } from './request.js';

const BODY_KIB = 16;
const parseBody: RequestHandler = express.text({ type: () => true, limit: BODY_KIB * 1024 });

/** A page is so repetitive that the fastest level already makes it a small fraction of its size. */
const COMPRESSION = { level: constants.Z_BEST_SPEED, chunkSize: 64 * 1024 };
const compress = promisify(gzip);

/** The arguments as they were sent, repeats and all: those of the address, then those of a POST's body. */
async function parametersOf(req: Request, res: Response): Promise<URLSearchParams | OaiError> {
  const start = req.url.indexOf('?');
  const query = start < 0 ? '' : req.url.slice(start + 1);
  if (req.method !== 'POST') return new URLSearchParams(query);
  const fault = await new Promise<unknown>((resolve) => void parseBody(req, res, resolve));
  if (fault === undefined)
    return new URLSearchParams(`${query}&${typeof req.body === 'string' ? req.body : ''}`);
  return new OaiError(
    'badArgument',
    `无法读取请求体：应为 application/x-www-form-urlencoded，且不超过 ${BODY_KIB} KiB。`,
    `The body could not be read: it must be application/x-www-form-urlencoded, of at most ${BODY_KIB} KiB.`,
  );
}

/** OAI-PMH 2.0 at /oai. Its errors are XML with status 200, as the protocol has it. */
export function oaiRoutes(gateway: Gateway): Router {
  const provider = createProvider(gateway);
  const answer = async (req: Request, res: Response): Promise<void> => {
    const audience = await audienceOf(gateway, req, res);
    const baseUrl = baseUrlOf(req, gateway.settings);
    const xml = await provider(await parametersOf(req, res), { audience, baseUrl });
    const zipped = req.acceptsEncodings('gzip') !== false;
    const body = zipped ? await compress(xml, COMPRESSION) : xml;
    if (zipped) res.set('Content-Encoding', 'gzip');
    res.vary('Accept-Encoding');
    res.set({ 'Content-Type': 'text/xml; charset=utf-8', 'Content-Length': body.length }).end(body);
  };
  const router = express.Router();
  router.route('/oai').get(answer).post(answer);
  return router;
}
